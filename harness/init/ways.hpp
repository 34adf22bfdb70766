// Recognising how a folder's program is built and started.
#pragma once

#include "harness/base/files.hpp"
#include "harness/base/text.hpp"

namespace packscore {

struct Program {
  Strings command;       // all that comes before its arguments
  Strings sources = {};  // the C or C++ files that it alone is compiled from, if that is known
};

// One way to get programs from a folder. Its paths start there.
struct Way {
  std::string about;  // its build file's path, or words such as "Java files"
  std::vector<Strings> build = {};
  std::vector<Program> programs = {};  // if there are none, the build's result will tell
  Strings include = {};                // folders of headers
};

// The likeliest first.
std::vector<Way> ways_of_folder(const fs::path& folder);
// For one program, script or source, by its path from `folder`.
std::vector<Way> ways_of_file(const fs::path& name, const fs::path& folder);

// The programs that a build left in `built`.
std::vector<Program> built_programs(const fs::path& built);
// The folder's files and folders that hold code, as opposed to documents and data.
Strings code_entries(const fs::path& folder);

}  // namespace packscore
