// Making a contest entry.
#pragma once

#include "harness/entry/trial.hpp"
#include "harness/manifest/compressor.hpp"

namespace packscore {

// Only rules whose decoder writes the files itself allow a solid entry.
enum class Layout { smaller, solid, files };

// Encodes the corpus into the empty `folder`, and puts the result on trial as `verify` would.
Entry make_entry(const Corpus& corpus, const Compressor& compressor, const Rules& rules,
                 Layout layout, const TrialOptions& options, const fs::path& folder);

std::string entry_zip(const Entry& entry);

}  // namespace packscore
