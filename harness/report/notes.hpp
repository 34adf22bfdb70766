// The sentences that stand beside a report's tables.
#pragma once

#include "harness/report/standings.hpp"

namespace packscore {

// "14 files, 3,141,622 bytes. Rules ltcb: total = archive + decoder."
std::string standing_summary(const Standing& standing);
// What a reader must know before trusting the scores.
Strings standing_notes(const Standing& standing);
// What was added to the decoders and what was free, for a report with no room for their table.
Strings decoder_notes(const Standing& standing);
// The machine and the method.
Strings method_notes(const Ledger& ledger);

}  // namespace packscore
