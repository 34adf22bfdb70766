// The published method: one pass that parses, grows the dictionary and codes each event.
#pragma once

#include "compressors/x3/parser.hpp"
#include "compressors/x3/progress.hpp"

namespace packscore::x3 {

// A block's payload. `raw` is not empty.
Bytes encode_paper(ByteSpan raw, const ParseOptions& options,
                   const ProgressCallback& progress = {});

}  // namespace packscore::x3
