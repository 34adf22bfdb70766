// Checking someone's entry from its bytes alone.
#pragma once

#include "harness/entry/entry_trial.hpp"

namespace packscore {

// Every figure in the result's sheet was worked out again, and its trial is this machine's. Only
// the compressor's name and preset are the entry's word. Its folder is gone. Throws a Failure.
Entry verified_entry(const fs::path& zip, const TrialOptions& options);

// Prints the score or the fault, and gives the exit status.
int verify_entry(const fs::path& entry, bool allow_unsandboxed, const TrialOptions& options = {});

}  // namespace packscore
