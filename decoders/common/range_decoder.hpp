// The arithmetic decoder.
//
// The payload is one long number. `code` holds its next 64 bits, less what earlier symbols took,
// and is always under `range`. Each symbol narrows the range to its own share, and bytes are
// shifted in as the range runs low. RangeEncoder has the same `bit` and `uniform`, so a model that
// is a template over its coder serves both directions.
#pragma once

#include "decoders/common/bytes.hpp"

namespace packscore {

// The range stays at or above this, so a total of up to 2^32 loses almost nothing to rounding.
constexpr uint64_t min_range = uint64_t(1) << 48;
constexpr int code_bytes = 8, refill_bytes = 2, probability_bits = 16;

struct RangeDecoder {
  static constexpr bool encodes = false;
  ByteSpan data;
  size_t position = 0;
  uint64_t code = 0, range = ~uint64_t(0);

  explicit RangeDecoder(ByteSpan payload) : data(payload) { shift_in(code_bytes); }

  // The encoder leaves out up to 7 zeros at the end. To need more is an error, which is what
  // stops a short payload that claims a long original.
  void shift_in(int bytes) {
    for (; bytes; --bytes, ++position)
      code = code << 8 | (position < data.size() ? data[position] : 0);
    require(position < data.size() + code_bytes, "the data ends early");
  }

  void normalise() {
    for (; range < min_range; range <<= 8 * refill_bytes) shift_in(refill_bytes);
  }

  // One decision that is true with probability `p_true` / 65536, for `p_true` in 1 to 65535.
  bool bit(uint32_t p_true, bool /*known to the encoder*/ = false) {
    const uint64_t bound = (range >> probability_bits) * p_true;
    const bool value = code < bound;
    code -= value ? 0 : bound;
    range = value ? bound : range - bound;
    normalise();
    return value;
  }

  // A symbol takes two calls: `target` gives a count below `total`, and `consume` takes the
  // interval [below, below + count) that holds it.
  uint32_t target(uint32_t total) {
    require(total > 0, "bad code");
    range /= total;
    const uint64_t value = code / range;
    require(value < total, "bad code");
    return value;
  }

  void consume(uint32_t below, uint32_t count) {
    code -= range * below;
    range *= count;
    normalise();
  }

  uint32_t uniform(uint32_t total, uint32_t /*known to the encoder*/ = 0) {
    const uint32_t value = target(total);
    consume(value, 1);
    return value;
  }
};

}  // namespace packscore
