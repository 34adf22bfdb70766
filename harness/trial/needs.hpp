// What a program may need, going by the files that it used while it was watched.
#pragma once

#include "harness/package/package.hpp"
#include "harness/process/workspace.hpp"

namespace packscore {

// One way for a file to be in a package.
struct Need {
  enum Bar { none, setting, original };  // why it may not be added

  std::string name;  // in the package
  fs::path source;
  std::optional<std::string> text = {};  // in place of the source's bytes
  bool fallback = false;                 // a fixed path, for a file that might travel without one
  Bar bar = none;
  // If not empty, it is kept or dropped with all that have this folder for their unit.
  std::string unit = {};
};

struct Needs {
  std::vector<Need> files;
  Strings interpreters;
  Strings build_tools;

  [[nodiscard]] bool empty() const {
    return files.empty() && interpreters.empty() && build_tools.empty();
  }
};

// How a command was watched.
struct Watched {
  const PackedProgram& program;
  bool building;
  fs::path installed;  // its package, as it was built
  fs::path folder;     // the same, with links to the neighbours of its manifest
  fs::path scratch;    // as the command saw it
  const View& view;
  const std::vector<fs::path>& neighbours;
  const IsOriginal& is_original;
};

// All that it used and that is neither free nor in its package. Much of it may not be needed.
Needs possible_needs(const std::vector<Access>& accesses, const Watched& watched);
// The free files of a build whose code it left in `folder`.
Needs copied_tools(const PackedProgram& program, const fs::path& folder);
// The last few files that it tried to open or run, and found nowhere.
Strings files_missed(const std::vector<Access>& accesses, const fs::path& scratch);

ZipEntry entry_of(const Need& need);
Recipe with_needs(Recipe recipe, const Needs& needs);
PackedProgram with_needs(PackedProgram program, const Needs& needs);

}  // namespace packscore
