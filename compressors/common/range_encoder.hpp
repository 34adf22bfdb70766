// The arithmetic encoder that RangeDecoder undoes.
#pragma once

#include <utility>

#include "decoders/common/range_decoder.hpp"

namespace packscore {

class RangeEncoder {
 public:
  static constexpr bool encodes = true;

  // One decision that is true with probability `p_true` / 65536, for `p_true` in 1 to 65535.
  bool bit(uint32_t p_true, bool value) {
    const uint64_t bound = (range_ >> 16) * p_true;
    advance(value ? 0 : bound);
    range_ = value ? bound : range_ - bound;
    normalise();
    return value;
  }

  // The symbol that owns the counts [below, below + count) of `total`.
  void encode(uint32_t below, uint32_t count, uint32_t total) {
    range_ /= total;
    advance(range_ * below);
    range_ *= count;
    normalise();
  }

  uint32_t uniform(uint32_t total, uint32_t value) {
    encode(value, 1, total);
    return value;
  }

  [[nodiscard]] size_t bytes_so_far() const { return out_.size(); }

  // Ends with the one or two bytes that, followed by zeros, lie inside the interval.
  Bytes finish() {
    const int bytes = range_ >> 56 ? 1 : 2;
    advance((uint64_t(1) << (64 - 8 * bytes)) - 1);
    shift_out(bytes);
    return std::move(out_);
  }

 private:
  void advance(uint64_t step) {
    low_ += step;
    if (low_ < step) [[unlikely]] {
      // The interval never leaves [0, 1), so a carry always finds a byte that takes it.
      for (size_t i = out_.size(); ++out_[--i] == 0;) {
      }
    }
  }

  void shift_out(int bytes) {
    for (; bytes > 0; --bytes, low_ <<= 8) out_.push_back(low_ >> 56);
  }

  void normalise() {
    for (; range_ < min_range; range_ <<= 16) shift_out(2);
  }

  Bytes out_;
  uint64_t low_ = 0;
  uint64_t range_ = ~uint64_t(0);
};

// Appends a number as `read_varint` reads it.
inline void put_varint(Bytes& out, uint64_t value) {
  for (; value >= 128; value >>= 7) out.push_back(value | 128);
  out.push_back(value);
}

}  // namespace packscore
