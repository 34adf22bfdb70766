// Counting the instructions of a command and all its descendants. A counter is "hardware" or
// "valgrind". They give slightly different counts, so only counts by the same one compare.
#pragma once

#include "harness/process/workspace.hpp"

namespace packscore {

// `wanted`, or without it the hardware where that works and valgrind where not. Throws Blocked.
std::string choose_counter(const std::optional<std::string>& wanted);

// The same command under the counter. It sees the system, where the counter's own files are, and
// may be far slower, so nothing of such a run may be scored or timed. Throws Blocked.
Invocation under_counter(Invocation invocation, const std::string& counter);
// The limits, with room for what the counter itself takes.
Limits under_counter(Limits limits, const std::string& counter);

// What a run under the counter counted; nothing if it failed.
std::optional<uint64_t> instructions_of(const Outcome& outcome);

}  // namespace packscore
