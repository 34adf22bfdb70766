// The repeat: an earlier copy of the latest bytes, at any distance in the block. The fragment that
// follows the copy is a guess at the next one.
//
// One hash table keeps where a fragment last started after the same 12 bytes, and after the same 5.
// Those two places are *candidates*. Each is judged one fragment later, by when its bytes have
// reached the cache, and becomes the repeat if it agrees with the past on more bytes.
#pragma once

#include <algorithm>
#include <array>

#include "decoders/common/arena.hpp"
#include "decoders/x3/dictionary.hpp"

namespace packscore::x3 {

// A repeat is taken up once it agrees on 6 bytes, and from 16 on no other replaces it. Other values
// from 4 to 24 moved sizes by under 1%.
constexpr uint32_t short_repeat_bytes = 6, long_repeat_bytes = 16, longest_compared_bytes = 64;
constexpr int long_key_bytes = 12, short_key_bytes = 5;
constexpr int all_missed = 255;  // after 8 wrong guesses in a row, a repeat is given up

class Repeat {
 public:
  uint32_t source = 0;  // where the copy goes on, or 0 for none
  uint32_t length = 0;  // of the bytes on which it has agreed since it last differed
  uint8_t misses = 0;   // a bit for each of its last 8 guesses, set if wrong

  Repeat(Arena& arena, int table_bits)
      : seen_(arena.take<uint32_t>(size_t(1) << table_bits)), seen_shift_(64 - table_bits) {}

  // Takes in the next byte of `past`.
  void follow(ByteSpan past, uint8_t byte) {
    if (source) length = (length + 1) * (past[source++] == byte);
  }

  // After a fragment of `added` bytes. `recent` holds the last 8 bytes and `older` the 8 before.
  void choose(ByteSpan past, uint32_t added, uint64_t recent, uint64_t older) {
    const uint64_t keys[]{mix(older << 8 * (16 - long_key_bytes)) + recent,
                          recent << 8 * (8 - short_key_bytes)};
    for (const int i : {0, 1})
      __builtin_prefetch(places_[i] = seen_ + (mix(keys[i]) * hash_factor >> seen_shift_));
    for (uint32_t candidate : candidates_) {
      if (!candidate || length >= long_repeat_bytes) continue;
      candidate += added;
      uint32_t agreed = 0;
      while (agreed < std::min(candidate, longest_compared_bytes) &&
             past[candidate - 1 - agreed] == past[past.size() - 1 - agreed])
        ++agreed;
      if (agreed >= short_repeat_bytes && agreed > length) {
        source = candidate;
        length = agreed;
        misses = 0;
      }
    }
  }

  // Reads the two places that `choose` began to fetch, and leaves this position in them.
  void find_candidates(ByteSpan past) {
    for (const int i : {0, 1}) {
      candidates_[i] = *places_[i] == past.size() ? 0 : *places_[i];
      __builtin_prefetch(past.data() + candidates_[i]);
      *places_[i] = past.size();
    }
  }

  void judge_guess(bool wrong) {
    if (source) misses = misses * 2 + wrong;
    if (misses == all_missed) source = length = misses = 0;
  }

 private:
  uint32_t* seen_;  // where a fragment last started after bytes with this hash
  int seen_shift_;
  std::array<uint32_t*, 2> places_{};  // in `seen_`, for the long key and the short one
  std::array<uint32_t, 2> candidates_{};
};

}  // namespace packscore::x3
