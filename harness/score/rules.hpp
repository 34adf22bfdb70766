// The contests' rules, from manifests/rules/. docs/contests.md describes them.
#pragma once

#include <optional>

#include "harness/base/text.hpp"
#include "harness/score/terms.hpp"

namespace packscore {

// Someone else's result. Its terms have values where the source gives them.
struct PublishedRecord {
  std::string name;
  std::optional<std::string> date;  // "2010-07"
  uint64_t total_bytes = 0;
  std::optional<uint64_t> archive_bytes;
  std::optional<uint64_t> decoder_bytes;
  std::optional<uint64_t> overhead_bytes;
  std::optional<std::string> note;
};

// A limit that the contest does not set has no value.
struct ContestLimits {
  std::optional<double> decode_s;  // for all files together
  // Divided by the machine's Geekbench 5 score, this gives the hours allowed each way.
  std::optional<double> geekbench_hours;
  std::optional<uint64_t> memory_bytes;
  std::optional<uint64_t> advised_memory_bytes;  // past it an entry stands, with a warning
  std::optional<uint64_t> disk_bytes;
  std::optional<uint64_t> data_file_bytes;
};

struct Payout {
  uint64_t bytes_per_dollar = 1;
  uint64_t least_cents = 0;
};

struct Rules {
  ScoringTerms terms;
  std::string description;
  std::string title;
  std::string source;  // where the rules and the records were read
  std::string corpus;  // the contest's own; the records hold for no other
  // The decoder is C++ source that takes a data file's name and writes the corpus's files itself.
  bool self_contained_main = false;
  ContestLimits limits;
  std::optional<Payout> payout;
  std::vector<PublishedRecord> records;  // the smallest first
};

Strings rules_names();
// Throws a UsageError for an unknown name.
Rules load_rules(const std::string& name);

// What a total would be paid, to the nearest cent: 0 unless it beats the best record. Nothing if
// the contest has no formula.
std::optional<uint64_t> payout_cents(const Rules& rules, uint64_t total_bytes);

}  // namespace packscore
