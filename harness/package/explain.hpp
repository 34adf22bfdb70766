// Reading a failed command's log for its cause.
#pragma once

#include "harness/process/workspace.hpp"

namespace packscore {

// The log's first real error, as opposed to progress, warnings and what followed from it. Empty if
// no line reads as one.
std::string first_error(std::string_view log);

// "`who` exited with status 1: the first error. The likely next step", on one line. Where no line
// reads as an error, it quotes the log's last lines. A step is given only for an error that it
// knows.
std::string explain_failure(const Outcome& outcome, std::string_view who);

}  // namespace packscore
