// Making a contest entry.
#pragma once

#include "harness/entry/entry_trial.hpp"
#include "harness/entry/kept_entry.hpp"

namespace packscore {

// Only rules whose decoder writes the files itself allow a solid entry.
enum class Layout { smaller, solid, files };

// Both fill the empty `folder`, and put the result on trial as `verify` would.
// Encodes the corpus in a run of its own for each layout, and keeps the smallest that passes.
// `solid_order` names the files that a solid archive starts with; the rest follow.
Entry make_entry(const Corpus& corpus, const Compressor& compressor, const Rules& rules,
                 Layout layout, const Strings& solid_order, const TrialOptions& options,
                 const fs::path& folder);
// Takes the run's layout, and never encodes.
Entry make_entry(const Corpus& corpus, const KeptRun& run, const CompressorRecord& record,
                 const Rules& rules, TrialOptions options, const fs::path& folder);

std::string entry_zip(const Entry& entry);

}  // namespace packscore
