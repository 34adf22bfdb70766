// C and C++ source without its comments and spare white space.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "harness/base/files.hpp"

namespace packscore {

// One file's text, stripped. Its includes and all its other directives stay as they are.
std::string strip_source(std::string_view source);

// One stripped file with its quoted includes in place. An include is looked for beside the file
// that names it, then in `include_folders`. One that is in neither is left to the compiler.
std::string join_source(const fs::path& source, const std::vector<fs::path>& include_folders);

}  // namespace packscore
