// Where a block's bytes go.
#pragma once

#include "compressors/common/codec.hpp"

namespace packscore::x3 {

// Decodes the block, and gives one component for each kind of event that its coder has.
BlockReport inspect_events(ByteSpan payload, size_t raw_bytes);

}  // namespace packscore::x3
