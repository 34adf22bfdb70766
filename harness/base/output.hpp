// Finding out before the work, and not after it, that its result cannot be saved.
#pragma once

#include "harness/base/files.hpp"

namespace packscore {

enum class Writing { replace, append };

// Throws a UsageError that names `option` unless the file can be written, making its folder if
// that is missing. It leaves nothing behind. An empty path, an option not given, passes.
void require_writable(const fs::path& path, std::string_view option,
                      Writing writing = Writing::replace);

// Makes missing folders, as `write_file` does.
void append_to_file(const fs::path& path, std::string_view data);

}  // namespace packscore
