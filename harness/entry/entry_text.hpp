// What people read about an entry.
#pragma once

#include "harness/entry/steps.hpp"

namespace packscore {

// "Calgary Compression Challenge", or "Calgary Compression Challenge rules on sample"
std::string contest_title(const Rules& rules, const std::string& corpus);
// In the contest's own currency.
std::string money(const Rules& rules, uint64_t cents);
// The distance to the record, and what a new one needs.
std::string record_text(const Entry& entry);
// "Under edition 2 of the rules, its total is 1,234."
std::string edition_total(const Entry& entry);
// The date of the records, and what packscore has decided for itself.
Strings rules_notes(const Rules& rules);

// The sum, the distance to the record, the limits and the notice.
std::string score_text(const Entry& entry);
// README.txt: the score, and the steps that rebuild and decode the entry without packscore.
std::string steps_text(const Entry& entry, const EntryPlaces& places);
// SHA1SUMS, for the files that those steps make.
std::string hashes_text(const Entry& entry);

}  // namespace packscore
