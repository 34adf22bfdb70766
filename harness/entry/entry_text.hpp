// What people read about an entry.
#pragma once

#include "harness/entry/entry.hpp"

namespace packscore {

// "Calgary Compression Challenge", or "Calgary Compression Challenge rules on sample"
std::string contest_title(const Rules& rules, const std::string& corpus);
std::string dollars(uint64_t cents);

// The sum, the distance to the record, the limits and the notice.
std::string score_text(const Entry& entry);
// README.txt: the score, and the steps that rebuild and decode the entry without packscore.
std::string steps_text(const Entry& entry);
// SHA1SUMS, for the files that those steps make.
std::string hashes_text(const Entry& entry);

}  // namespace packscore
