// The encoder of the default and best presets.
#pragma once

#include "compressors/x3/memory_plan.hpp"
#include "compressors/x3/progress.hpp"
#include "decoders/x3/mixing_model.hpp"

namespace packscore::x3 {

// A block's payload. `raw` is not empty, and each of its bytes is a fragment of `tree`.
Bytes encode_mixing(ByteSpan raw, const IndexTree& tree, const ContextMasks& masks,
                    const MemoryPlan& memory, const ProgressCallback& progress = {});

}  // namespace packscore::x3
