// Finds out whether a block is almost wholly long repeats, such as a run or a Fibonacci string.
// Sorting and parsing those takes one cache miss after another, with none to overlap.
#pragma once

#include "decoders/stc/repeats.hpp"

namespace packscore::stc {

struct Deduplicated {
  std::vector<Repeat> repeats;
  Bytes remainder;
};

// Has no repeats for any other block, which it tells after reading a thirty-second of it.
Deduplicated take_out_repeats(ByteSpan raw);

}  // namespace packscore::stc
