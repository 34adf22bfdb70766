// The scores of one or more runs, gathered by what may be ranked together.
#pragma once

#include "harness/ledger/scores.hpp"
#include "harness/report/report.hpp"

namespace packscore {

// What is known of a result's encodes, or its decodes, beyond their totals.
struct Effort {
  std::optional<uint64_t> instructions;  // known only if every row's are
  bool mostly_startup = false;
};

// A score and what belongs to it. It points into its ledger.
struct Result {
  std::string label;  // "stc:paper", with its run's name where another run has the same
  std::string run;
  const Ledger* ledger = nullptr;
  const CompressorRecord* record = nullptr;  // an empty one if the ledger has none
  size_t run_index = 0;
  Score score;
  Totals totals;
  Effort encode;
  Effort decode;
  std::vector<const Row*> rows;
  std::optional<uint64_t> rank;  // only a score with a total has one
};

// The results on the same files under the same rules.
struct Standing {
  std::string title;  // the corpus, with the first run's name where two standings share one
  ScoringTerms rules;
  bool synthetic = false;
  uint64_t files = 0;
  std::optional<uint64_t> input_bytes;
  std::vector<Result> results;  // by total; then those with archives only; then the rest
};

// Scores are worked out again from the rows. Takes time about linear in the rows.
std::vector<Standing> standings_of(const std::vector<NamedLedger>& runs);
std::vector<Standing> standings_of(const Ledger& ledger);

// The record of this compressor and preset, or an empty one.
const CompressorRecord& record_of(const Ledger& ledger, const std::string& compressor,
                                  const std::string& preset);

// "stc" for the default preset, else "stc:paper".
std::string compressor_label(const std::string& compressor, const std::string& preset);

}  // namespace packscore
