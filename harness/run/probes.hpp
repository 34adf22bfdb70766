// Runs beside a row's timed ones. Each asks something of a compressor that is known to work, and
// none adds to its package or changes its verdict.
#pragma once

#include "harness/ledger/ledger.hpp"
#include "harness/run/contender.hpp"

namespace packscore {

// Fills in the row's `startup_s`. The contender's first row has it measured, on one byte.
void note_startup(Row& row, const Contender& contender, const Conditions& conditions);

// Encodes and decodes the row again under `counter`, and fills in its `instructions`. Gives why one
// is missing, if it is.
std::optional<std::string> note_instructions(Row& row, const Contender& contender,
                                             const std::function<void(File&)>& write_input,
                                             const fs::path& archive, const std::string& counter,
                                             Conditions conditions);

}  // namespace packscore
