// A small stand-in for a large input.
#pragma once

#include <algorithm>

#include "decoders/common/bytes.hpp"

namespace packscore::x3 {

// About `sample_bytes` of `raw`, or all of it if it is no larger. The pieces, an even number, are
// spread evenly and taken in two sweeps, so each half of the sample spans the whole input.
class Sample {
 public:
  Sample(ByteSpan raw, size_t sample_bytes, size_t pieces) : raw_(raw) {
    if (sample_bytes >= raw.size()) return;
    // Whole multiples of 16 bytes keep the fields of binary records in step across the joins.
    const size_t piece_bytes = sample_bytes / pieces / 16 * 16;
    const size_t stride_bytes = raw.size() / pieces;
    copy_.reserve(piece_bytes * pieces);
    for (size_t i = 0; i < pieces; ++i) {
      const size_t piece = i * 2 % pieces + i * 2 / pieces;
      const size_t start = (piece * stride_bytes + (stride_bytes - piece_bytes) / 2) / 16 * 16;
      copy_.insert(copy_.end(), raw.begin() + start, raw.begin() + start + piece_bytes);
    }
  }

  [[nodiscard]] bool is_whole() const { return copy_.empty(); }
  [[nodiscard]] ByteSpan bytes() const { return is_whole() ? raw_ : ByteSpan(copy_); }

 private:
  ByteSpan raw_;
  Bytes copy_;
};

}  // namespace packscore::x3
