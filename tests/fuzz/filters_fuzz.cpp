// An input is a list of stretches, and then the block. Undoing the filters must be safe on any
// bytes, and applying them must give those bytes back.
#include <cstdlib>

#include "decoders/common/filters.hpp"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace packscore;
  try {
    ByteReader reader{{data, size}};
    const std::vector<Stretch> stretches = read_stretches(reader, size);
    const Bytes filtered(data, data + size);
    Bytes block = filtered;
    apply_filters(stretches, block, true);
    apply_filters(stretches, block, false);
    if (block != filtered) abort();
  } catch (const std::runtime_error&) {
    // A refusal is the right answer to most lists.
  }
  return 0;
}
