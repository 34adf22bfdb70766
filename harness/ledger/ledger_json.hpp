// Ledgers and rows as text. The readers throw a UsageError that names `origin` and the place.
#pragma once

#include "harness/ledger/ledger.hpp"

namespace packscore {

std::string ledger_text(const Ledger& ledger);
Ledger parse_ledger(std::string_view text, const std::string& origin);

// One line, as in a journal.
std::string row_text(const Row& row);
Row parse_row(std::string_view text, const std::string& origin);
std::string record_text(const CompressorRecord& record);
CompressorRecord parse_record(std::string_view text, const std::string& origin);

// Fixes the row as it is now, so that `verify` shows any later edit, even to a time.
void seal_row(Row& row);

// Takes the header, the components and the facts from what a compressor's `inspect` printed.
void read_inspection(std::string_view text, Row& row);

}  // namespace packscore
