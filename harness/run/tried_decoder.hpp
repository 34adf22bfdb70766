// A decoder's package on its own, with no data to score.
#pragma once

#include "harness/manifest/compressor.hpp"
#include "harness/package/packed.hpp"

namespace packscore {

// Builds the package, and adds what it needs to decode a small text. Throws if it does not build.
// If only the round trip fails, as with a compressor for other data, it warns on stderr.
PackedProgram tried_decoder(const Compressor& compressor);

}  // namespace packscore
