// The encoder's look at a block, from which it cuts the block into segments.
#pragma once

#include "decoders/cmx/plan.hpp"
#include "decoders/common/bytes.hpp"

namespace packscore::cmx {

// They cover `raw`. Only the content counts, so files that are joined are told apart too.
std::vector<Segment> find_segments(ByteSpan raw);

}  // namespace packscore::cmx
