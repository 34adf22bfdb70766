// Checking someone's entry from its bytes alone.
#pragma once

#include "harness/entry/entry_trial.hpp"

namespace packscore {

// Every figure in the result's sheet was worked out again, and its trial is this machine's. Only
// the compressor's name and preset are the entry's word. Its folder is gone. Throws a Failure.
// The sheet must be true by its own edition. Under `Edition::todays`, it is then summed and tried
// by today's rules.
enum class Edition { own, todays };
Entry verified_entry(const fs::path& zip, const TrialOptions& options, Edition edition,
                     const fs::path& send_folder = {});

// Prints the score or the fault, and gives the exit status. With a `send_folder`, an entry that
// passes is written there as its judge wants it.
int verify_entry(const fs::path& entry, bool allow_unsandboxed, const fs::path& send_folder);

}  // namespace packscore
