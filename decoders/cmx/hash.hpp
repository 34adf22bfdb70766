// Hashes, and the small sums on bytes that contexts are made of.
#pragma once

#include <algorithm>
#include <cstdint>

namespace packscore::cmx {

using Key = uint64_t;

// 2^64 divided by the golden ratio.
constexpr Key hash_factor = 0x9e3779b97f4a7c15;

inline Key hash(Key key, Key value) {
  key = (key * hash_factor + value + 1) * hash_factor;
  return key ^ key >> 29;
}

// A *trail* is a word of up to 8 bytes, the newest lowest.
inline void push(Key& trail, int byte) { trail = trail << 8 | byte; }
// Keeps the newest bytes of a trail. They move to the top, which does not matter to a hash.
inline Key newest(Key trail, int bytes) { return trail << (64 - 8 * bytes); }

// A count on a scale of 0 to 15: exact up to 4, and then two steps to a doubling.
inline int level(int count) {
  return count < 5 ? count : count > 181 ? 15 : 32 - __builtin_clz(count * count);
}

// Keeps a number between -most and most. Even a NaN ends up there, on every machine alike.
inline float clip(float value, float most) { return value > -most ? std::min(value, most) : -most; }

}  // namespace packscore::cmx
