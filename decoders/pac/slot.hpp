// What a hash table keeps for one context: the last seven different bytes that followed it.
//
// A slot is two words, and each byte of a word is a *place*. Place 0, the lowest, is the newest.
//
//            top byte      place 6  ...  place 0
//   bytes    check, low    the oldest    the newest byte
//   counts   check, high   its count     its count, up to 31; 0 in an empty place
//
// The *check* is 16 bits of the context's key, and tells its slot from another context's. All
// places are searched or moved at once, by arithmetic on the words.
#pragma once

#include <algorithm>

#include "decoders/pac/hash.hpp"

namespace packscore::pac {

constexpr int last_place = 6, max_count = 31;
// The bits of a key at which the two bytes of its check start.
constexpr int low_check_bit = 24, high_check_bit = 32;
// A byte whose run is broken loses one part in so many of its count.
constexpr int broken_run_divisor = 4;

struct Slot {
  uint64_t bytes, counts;

  static Slot empty_for(uint64_t key) {
    return {key >> low_check_bit << top_byte_shift, key >> high_check_bit << top_byte_shift};
  }

  [[nodiscard]] bool has_check_of(const Slot& other) const {
    return ((bytes ^ other.bytes) | (counts ^ other.counts)) >> top_byte_shift == 0;
  }

  // The counts without the check. As a number, it compares slots by their oldest place first.
  [[nodiscard]] uint64_t bare_counts() const { return counts << 8 >> 8; }
  [[nodiscard]] int newest_byte() const { return uint8_t(bytes); }
  [[nodiscard]] int newest_count() const { return uint8_t(counts); }

  // Moves a byte to place 0 and counts it. A byte that is new pushes the oldest out.
  void add(uint64_t byte) {
    // `equal` has the top bit set of the first place that holds the byte, and of none before it.
    const uint64_t differences = bytes ^ byte * each_byte;
    const uint64_t equal = (differences - each_byte) & ~differences & each_byte << 7;
    const int shift = __builtin_ctzll(equal >> 7 | 1ull << 8 * last_place);
    const int count = uint8_t(differences >> shift) ? 0 : uint8_t(counts >> shift);
    if (shift) counts -= newest_count() / broken_run_divisor;
    const uint64_t newer = (1ull << shift) - 1, older = ~255ull << shift;
    bytes = (bytes & older) | (bytes & newer) << 8 | byte;
    counts = (counts & older) | (counts & newer) << 8 | std::min(count + 1, max_count);
  }
};

}  // namespace packscore::pac
