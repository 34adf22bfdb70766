// The first two bytes are the block's length, and the rest is its payload.
#include <cstdlib>

#include "decoders/x3/decoder.hpp"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  if (size < 2) return 0;
  const size_t raw_bytes = (data[0] | data[1] << 8) % 4096 + 1;
  try {
    const packscore::Bytes raw =
        packscore::x3::decode_block({data + 2, size - 2}, raw_bytes, [](auto&&...) {});
    if (raw.size() != raw_bytes) abort();
  } catch (const std::runtime_error&) {
    // A refusal is the right answer to most payloads.
  }
  return 0;
}
