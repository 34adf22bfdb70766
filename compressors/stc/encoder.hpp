// Writes the payloads that decoders/stc/block.hpp reads.
#pragma once

#include "compressors/stc/tasks.hpp"
#include "decoders/stc/block.hpp"

namespace packscore::stc {

// Count-codes a BWT. `lanes` picks the vector width, which never changes the result.
Bytes encode_bwt(ByteSpan bwt, BwtRoot root, const ProgressReport& progress = {},
                 size_t lanes = widest_lanes());

// Codes a block with the given split.
Bytes encode_block(ByteSpan raw, DigitSplit split, int threads = 1,
                   const ProgressReport& progress = {});

// Codes a block with its digits modelled or left in place, whichever is likely to be smaller.
Bytes encode_block_choosing_split(ByteSpan raw, int threads = 1,
                                  const ProgressReport& progress = {});

}  // namespace packscore::stc
