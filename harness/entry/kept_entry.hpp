// An entry from the bytes that a run has kept. Nothing is encoded or run.
#pragma once

#include "harness/entry/entry.hpp"

namespace packscore {

struct KeptRun {
  fs::path folder;
  Ledger ledger;
};

// `spec` is NAME, NAME:PRESET or a manifest's path, and may be empty if the run has one compressor.
// Throws a UsageError unless that picks one.
const CompressorRecord& chosen_record(const KeptRun& run, const std::string& spec);
// The rows that hold the corpus: one for each of its files, in order, or one solid row. Throws a
// UsageError if the run has not coded it.
std::vector<const Row*> rows_holding(const KeptRun& run, const CompressorRecord& record,
                                     const Corpus& corpus);

// Throws a UsageError if the rules take no such decoder.
void check_fit(const std::string& name, const PackedProgram& decoder, const Rules& rules,
               bool solid);

// Fills the empty `folder`. The entry has not yet been on trial.
Entry entry_from_run(const KeptRun& run, const CompressorRecord& record, const Corpus& corpus,
                     const Rules& rules, const fs::path& folder);

}  // namespace packscore
