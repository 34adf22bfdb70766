#pragma once

#include "harness/run/contender.hpp"

namespace packscore {

// Encodes, inspects, decodes and compares. Whatever the compressor or the input does wrong ends
// up in the row. It throws only on an interrupt or when the harness cannot write.
Row run_row(const Plan& plan, const Job& job, const Contender& contender,
            const fs::path& run_folder);

// Whether the header and the components add up to the archive's size. If not, says how they differ.
std::optional<std::string> ledger_inequality(const Row& row);

}  // namespace packscore
