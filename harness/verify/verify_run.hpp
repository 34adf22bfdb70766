#pragma once

#include "harness/base/files.hpp"

namespace packscore {

// Rebuilds the decoders of a run, decodes its kept archives, and checks every hash and sum. It
// needs no original. Prints each fault with its row, and gives the exit status.
int verify_run(const fs::path& place, bool allow_unsandboxed);

}  // namespace packscore
