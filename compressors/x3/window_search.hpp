#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "decoders/common/bytes.hpp"
#include "decoders/x3/dictionary.hpp"

namespace packscore::x3 {

// Counts how often the bytes at a position start again in the window ahead of it, that is, in
// (position, position + window_bytes - 32). Past the end of the input the window holds zeros.
//
// The window is never scanned. Each position is chained to the last one with the same hashed
// gram, for six lengths of gram, and numbered within its chain. The difference of two numbers
// bounds a count from above, which settles most questions at once. The rest walk one chain: that
// of the rarest gram in the fragment.
class WindowSearch {
 public:
  WindowSearch(ByteSpan input, size_t window_bytes);

  // Moves the window. Positions must not decrease, and must lie within the input.
  void advance_to(size_t position);

  // The exact count for the one byte at the position.
  [[nodiscard]] uint32_t first_byte_count() const { return byte_counts_[input_[position_]]; }

  // A quick test that is true whenever `occurs` is. `length` is from 2 to 32.
  [[nodiscard]] bool may_occur(uint32_t length, uint32_t times) const;

  // Whether the `length` bytes at the position, 2 to 32, start again at least `times` times.
  [[nodiscard]] bool occurs(uint32_t length, uint32_t times) const;

 private:
  // Close enough together that the longest gram in a fragment covers half of it or more.
  static constexpr std::array<uint32_t, 6> gram_bytes{2, 3, 4, 6, 10, 16};

  // A position, and how many grams its chain held once that position had joined it.
  struct Link {
    uint32_t position = 0;
    uint32_t number = 0;
  };

  // The newest link of a gram's chain, and how many links come after the gram itself.
  struct Chain {
    uint32_t newest = 0;
    uint32_t links = 0;
  };

  static size_t level_for(uint32_t length);
  [[nodiscard]] const uint8_t* bytes_at(size_t position) const;
  [[nodiscard]] size_t head_slot(size_t level, const uint8_t* gram) const;
  [[nodiscard]] size_t ring_slot(size_t level, size_t position) const;
  [[nodiscard]] Chain chain_at(size_t level, size_t position) const;
  void insert(size_t position);

  ByteSpan input_;
  size_t reach_bytes_;  // A counted start lies less than this far ahead.
  size_t ring_size_;
  int hash_shift_;
  size_t tail_start_;
  std::array<uint8_t, size_t{2} * max_fragment_bytes> tail_{};  // The input's end, then zeros.
  std::array<uint32_t, 256> byte_counts_{};
  std::vector<Link> heads_;  // For each hash, the newest position and its number.
  std::vector<Link> ring_;   // For each position, the one before it, and its own number.
  size_t position_ = 0;
  size_t inserted_ = 0;
};

}  // namespace packscore::x3
