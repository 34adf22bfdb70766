// Finding the programs among source files that come with no build system.
#pragma once

#include "harness/init/ways.hpp"

namespace packscore {

using FileNames = std::vector<fs::path>;  // of files, from a folder

size_t depth_of(const fs::path& name);
// Whether it is a test, a benchmark or an example, going by its name.
bool is_side_code(const fs::path& name);
// Enough of a file's start to tell what it is.
std::string opening_of(const fs::path& file);

// Each gives a way with no programs if the files have none in its language.
Way plain_c_way(const FileNames& names, const fs::path& folder);
Way rust_way(const FileNames& names, const fs::path& folder);
Way java_way(const FileNames& names, const fs::path& folder);
Way python_way(const FileNames& names, const fs::path& folder);

}  // namespace packscore
