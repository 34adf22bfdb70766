// Writes the payloads that decoders/stc/block.hpp reads.
#pragma once

#include <optional>

#include "decoders/stc/block.hpp"

namespace packscore::stc {

// Count-codes a BWT. `lanes` picks the vector width, which never changes the result.
Bytes encode_bwt(ByteSpan bwt, BwtRoot root, size_t part_count = 1, int threads = 1,
                 const ProgressReport& progress = {}, size_t lanes = widest_lanes());

// Codes a block. `text` is what remains of it once the repeats in `transforms` are out.
Bytes encode_block(ByteSpan text, const Transforms& transforms, int threads = 1,
                   const ProgressReport& progress = {});

// Codes a block with the transforms that are likely to pay, or with `split` in any case.
Bytes encode_default_block(ByteSpan raw, std::optional<DigitSplit> split = {}, int threads = 1,
                           const ProgressReport& progress = {});

}  // namespace packscore::stc
