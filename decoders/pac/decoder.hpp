// Restores one block.
#pragma once

#include "decoders/common/range_decoder.hpp"
#include "decoders/pac/lanes.hpp"

namespace packscore::pac {

// `make_model(lanes)` gives the engine, and `report(model)` follows each step.
inline Bytes decode_block(ByteSpan payload, size_t raw_bytes, auto make_model, auto report) {
  ByteReader reader{payload};
  const Settings settings = read_settings(reader);
  // Every byte value keeps a frequency of 1, so a byte of code holds fewer than 2^17 bytes.
  require(raw_bytes >> 17 <= reader.rest.size(), "the data ends early");
  RangeDecoder range(reader.rest);
  Lanes lanes(settings, raw_bytes);
  lanes.run(
      make_model,
      [&](int /*position*/, const int* sums, int /*shift*/, int count) {
        const int byte =
            std::upper_bound(sums, sums + count, int(range.target(sums[count - 1]))) - sums;
        const int below = byte ? sums[byte - 1] : 0;
        range.consume(below, sums[byte] - below);
        return byte;
      },
      report);
  return {lanes.text, lanes.text + raw_bytes};
}

}  // namespace packscore::pac
