// The contests' rules, from manifests/rules/. docs/contests.md describes them.
#pragma once

#include <optional>

#include "harness/base/text.hpp"
#include "harness/score/terms.hpp"

namespace packscore {

// Someone else's result. Its terms have values where the source gives them.
struct PublishedRecord {
  std::string name;
  std::optional<std::string> date;  // "2010-07" or "2026-07-24"
  uint64_t total_bytes = 0;
  std::optional<uint64_t> archive_bytes;
  std::optional<uint64_t> decoder_bytes;
  std::optional<uint64_t> overhead_bytes;
  std::optional<std::string> note;
};

// A line of the Large Text Compression Benchmark's table.
struct BenchmarkRow {
  std::optional<uint64_t> rank;
  std::string program;
  std::optional<uint64_t> enwik8_bytes;
  std::optional<uint64_t> enwik9_bytes;
  uint64_t decoder_bytes = 0;
  std::string kind;  // s for source or x for an executable, and d if it only decodes
  uint64_t total_bytes = 0;
  double encode_ns = 0;  // for each byte
  double decode_ns = 0;
  uint64_t memory_mb = 0;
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
  std::optional<int> cores;
  std::optional<std::string> processor;  // the judge's, if it has neither AVX nor FMA
};

// How far below the record a new one must be.
struct Margin {
  uint64_t bytes = 1;
  uint64_t percent = 0;
};

// So much for each byte gained, or else the fund's share that the gain is of the record.
struct Payout {
  uint64_t bytes_per_dollar = 1;
  uint64_t least_cents = 0;
  std::optional<uint64_t> fund_euros;
};

struct Rules {
  ScoringTerms terms;
  std::string description;
  std::string title;
  std::string source;        // where the rules and the records were read
  std::string corpus;        // the contest's own; the records hold for no other
  std::string records_date;  // when the records were read
  Strings own_choices;       // what packscore decides where the contest does not
  // The decoder takes a data file's name and writes the corpus's files itself.
  bool self_contained_main = false;
  // With any, the decoder is one file, packed by the best of these: C, C++, Perl or an executable.
  Strings packers;
  ContestLimits limits;
  Margin margin;
  std::optional<Payout> payout;
  std::vector<PublishedRecord> records;      // the smallest first
  std::vector<BenchmarkRow> published_rows;  // for context, and never ranked with ours
};

Strings rules_names();
// Today's edition, unless one is named. Throws a UsageError for an unknown name or edition.
Rules load_rules(const std::string& name, std::optional<int> edition = {});

// The largest total that takes the record; nothing if none is listed.
std::optional<uint64_t> winning_bytes(const Rules& rules);

// What a total would be paid, to the nearest cent: 0 unless it takes the record. Nothing if
// the contest has no formula.
std::optional<uint64_t> payout_cents(const Rules& rules, uint64_t total_bytes);

}  // namespace packscore
