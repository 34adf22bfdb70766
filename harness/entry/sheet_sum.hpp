// An entry's score, from its files' sizes and its commands.
#pragma once

#include "harness/entry/sheet.hpp"
#include "harness/score/rules.hpp"

namespace packscore {

// Reads only the sheet's files and commands.
Terms count_terms(const Rules& rules, const Sheet& sheet);
// Nothing unless the corpus is the contest's own and a record is listed.
std::optional<RecordGap> gap_to_record(const Rules& rules, const std::string& corpus,
                                       uint64_t total_bytes);

// The shortest names: a to z, then aa.
std::string data_file_name(size_t index);

}  // namespace packscore
