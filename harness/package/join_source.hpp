#pragma once

#include <vector>

#include "harness/base/files.hpp"

namespace packscore {

// One C++ file with its quoted includes in place, and no comments or spare white space. An
// include is looked for beside the file that names it, then in `include_folders`.
std::string join_source(const fs::path& source, const std::vector<fs::path>& include_folders);

}  // namespace packscore
