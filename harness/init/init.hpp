// Writing a first manifest from what a folder holds.
#pragma once

#include <string>

namespace packscore {

// `subject` is a folder, a file or a program on PATH, and `out` may be empty. It prints what it
// finds. Gives whether the manifest works as it is written.
bool write_first_manifest(const std::string& subject, const std::string& out);

}  // namespace packscore
