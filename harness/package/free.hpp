// What the rules make free, as found on this machine. docs/closed-world.md gives the rules.
#pragma once

#include <optional>

#include "harness/base/files.hpp"
#include "harness/base/shell.hpp"

namespace packscore {

// Files that a command may use without their being counted.
struct FreeWorld {
  Strings names = {};                // for people: "libc", "python3", "g++"
  std::vector<fs::path> shown = {};  // files and folders, spelt as programs ask for them
  std::vector<fs::path> hidden =
      {};                    // parts of those folders that are not free, such as site-packages
  Strings path = {};         // the folders that PATH must have, in order
  Variables variables = {};  // others that it needs, such as CXX

  void add(const FreeWorld& other);
  // Both do nothing for a place that is not there.
  void show(const fs::path& place);
  void hide(const fs::path& place);
  // Whether the file is free, by whatever links it is reached.
  [[nodiscard]] bool covers(const fs::path& file) const;
};

// The loader, and the C and C++ runtimes. It starts no program, for every run needs it.
const FreeWorld& runtime_world();

// The compilers in use, each as a path and its flags: $CXX and $CC, or else the system's. Empty if
// there is none.
const Strings& cxx_compiler();
const Strings& c_compiler();
// The runtimes that a compiler outside the system brings along.
FreeWorld compiler_runtime_world(const fs::path& compiler);

// An interpreter, or a tool of a decoder's build.
struct FreeTool {
  std::string name;  // as `find_interpreter` or `find_build_tool` takes it on any machine
  fs::path program;  // the real one, where a shim was asked about
  FreeWorld world;   // all that it needs beyond `runtime_world`
};

// Nothing unless the program really is one of the interpreters that the rules make free.
std::optional<FreeTool> as_interpreter(const fs::path& program);
// This machine's interpreter of that name; nothing if it has none, or the name is not of one.
std::optional<FreeTool> find_interpreter(const std::string& name);

// What every build has: the runtimes, the C and C++ toolchain, a shell, make and basic file tools.
const FreeWorld& build_world();
// Nothing unless the program is one that is free in a build that uses it: CMake, cargo, javac...
std::optional<FreeTool> as_build_tool(const fs::path& program);
std::optional<FreeTool> find_build_tool(const std::string& name);

// The programs and libraries of a build's world whose code is in a file under `folder`: as a copy,
// stripped, or inside another file. They were free to run, but not to keep. The runtimes always
// are.
std::vector<fs::path> borrowed_files(const FreeWorld& world, const fs::path& folder);

}  // namespace packscore
