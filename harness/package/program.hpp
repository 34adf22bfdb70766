// Finding a command's program, and the files that the program and the command need.
#pragma once

#include "harness/manifest/commands.hpp"
#include "harness/process/workspace.hpp"

namespace packscore {

// Throws Blocked, naming the package to install where the manifest gives one.
fs::path locate_program(const std::string& name, const Compressor& compressor);

bool is_elf(const fs::path& program);
// The installation that a folder of programs or libraries is part of. They may need the rest of it,
// but never the whole home.
std::optional<fs::path> installation_of(const fs::path& folder);
// Where the interpreter that is, or runs, `program` is installed, if that is outside the system.
std::vector<fs::path> interpreter_folders(const fs::path& program);
// The shared libraries that it needs beyond the C and C++ runtimes.
std::vector<fs::path> extra_libraries(const fs::path& program, const Compressor& compressor);

struct NamedFile {
  std::string text;  // as the command spells it
  fs::path path;
};
// The files that the arguments name: whole, after "=" or a short option, or inside a shell's
// script.
std::vector<NamedFile> named_files(const Strings& command, const fs::path& folder);
// The files that a manifest lists, with folders opened up, in a fixed order. Throws Blocked.
std::vector<fs::path> listed_files(const Strings& names, const fs::path& folder);

// The folders on PATH and on LD_LIBRARY_PATH.
std::vector<fs::path> user_path_folders();

// A command on the encoder's side, which may read the whole machine. It runs as from the manifest's
// folder, but cannot write there.
Invocation encoder_invocation(const Strings& command, const Compressor& compressor);

}  // namespace packscore
