// What a compiled program or a shared library asks of the loader. Nothing is run to find out.
#pragma once

#include <optional>

#include "harness/base/files.hpp"
#include "harness/base/text.hpp"

namespace packscore {

struct ElfFile {
  int word_bits = 0;
  int machine = 0;
  std::string loader;           // empty in a library or a static program
  Strings needed;               // the names of its shared libraries
  Strings run_path;             // where it looks for them first; $ORIGIN is filled in
  uint64_t trailing_bytes = 0;  // after all that its headers describe
  uint64_t code_offset = 0;     // of its machine code in the file
  uint64_t code_bytes = 0;
};

// Nothing if the file cannot be read, or is not a sound ELF file.
std::optional<ElfFile> read_elf(const fs::path& path);

// The folders in which that loader looks when it has no cache and no variable to go by.
std::vector<fs::path> default_library_folders(const fs::path& loader);

struct LinkedLibrary {
  fs::path path;  // as the loader spells it
  bool off_path;  // only the loader's cache or LD_LIBRARY_PATH leads to it
};
// All that the file links, directly or not. One that cannot be found is left out.
std::vector<LinkedLibrary> linked_libraries(const fs::path& file);

// The loader of this machine's own programs; empty if they are static.
const fs::path& system_loader();

}  // namespace packscore
