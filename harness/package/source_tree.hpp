// Telling a folder's sources from what version control, builds and runs have left in it.
#pragma once

#include "harness/base/files.hpp"
#include "harness/base/text.hpp"

namespace packscore {

struct TreeFile {
  fs::path path;
  bool product = false;  // a compiler made it: a program, a library, an object or a class
  bool named = false;    // it was listed by itself, not found in a folder
};

// The files and folders `names`, with folders opened up, in a fixed order. It leaves out version
// control's files, the folders of CMake, cargo and Python's byte code, and packscore's own runs.
// Throws Blocked if a name is missing.
std::vector<TreeFile> source_tree(const Strings& names, const fs::path& folder);

// Whether it is a product, or a file or folder that `source_tree` leaves out.
bool is_build_leftover(const fs::path& path);

bool is_c_source(const fs::path& file);
bool is_cpp_source(const fs::path& file);
bool is_header(const fs::path& file);
// Whether it is in a language that must be compiled before it runs.
bool is_compiled_source(const fs::path& file);

}  // namespace packscore
