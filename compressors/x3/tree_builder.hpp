// Makes the mixing coder's dictionary, and the tree that gives each fragment its index.
#pragma once

#include "compressors/x3/memory_plan.hpp"
#include "compressors/x3/parser.hpp"
#include "decoders/x3/mixing_model.hpp"

namespace packscore::x3 {

// Gathers fragments with the paper's parse, and keeps those that earn their place. Every byte of
// `raw` is a fragment too, so the longest match is never empty.
IndexTree build_index_tree(ByteSpan raw, const ParseOptions& options, const MemoryPlan& memory);

}  // namespace packscore::x3
