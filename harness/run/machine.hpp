// What a ledger says about this machine, and what it must not.
#pragma once

#include "harness/ledger/ledger.hpp"

namespace packscore {

Environment describe_environment();
// The kind of machine, never its name.
const std::string& machine_type();
// UTC, as strftime writes it.
std::string time_now(const char* format);

// Cuts each private path down to its last part. The system's, such as /usr/share/dict/words, stay.
std::string without_paths(std::string_view text);
// Also takes out the names of the user and the host.
std::string publishable(std::string_view text);

}  // namespace packscore
