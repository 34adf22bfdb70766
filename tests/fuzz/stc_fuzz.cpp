// An input is a block's length in two bytes, little-endian, and then its payload.
#include <cstdlib>

#include "decoders/stc/block.hpp"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  if (size < 2) return 0;
  // Longer blocks reach no more of the decoder, and slow the search.
  const size_t raw_bytes = (data[0] | data[1] << 8) % 4096;
  try {
    if (packscore::stc::decode_block({data + 2, size - 2}, raw_bytes, 1, {}).size() != raw_bytes)
      abort();
  } catch (const std::runtime_error&) {
    // A refusal is the right answer to most inputs.
  }
  return 0;
}
