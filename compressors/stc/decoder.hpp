// The decoder of decoders/stc, compiled once for the program, its tests and its benchmark.
#pragma once

#include "decoders/stc/block.hpp"

namespace packscore::stc {

Bytes decode_block_in_threads(ByteSpan payload, size_t raw_bytes, int threads = 1,
                              const ProgressReport& progress = {});

}  // namespace packscore::stc
