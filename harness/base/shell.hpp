// Command lines as text.
#pragma once

#include <map>

#include "harness/base/text.hpp"

namespace packscore {

using Variables = std::map<std::string, std::string>;

// Splits as a shell would, but expands nothing. Throws a UsageError that names `what`.
Strings split_command(std::string_view line, std::string_view what);
// A line that a shell splits into exactly these words.
std::string shell_line(const Strings& words);

}  // namespace packscore
