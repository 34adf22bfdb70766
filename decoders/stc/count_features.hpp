// The classes into which the count model sorts what it knows. All are table look-ups, because
// a branch here would be mispredicted for every other count.
#pragma once

#include <algorithm>
#include <array>

#include "decoders/stc/simd.hpp"

namespace packscore::stc {

template <size_t Size>
constexpr auto tabulate(auto rule) {
  std::array<uint8_t, Size> table{};
  for (size_t i = 0; i < Size; ++i) table[i] = rule(int(i));
  return table;
}

template <int... Limits>
constexpr auto limits_passed = tabulate<std::max({Limits...}) + 2>([](int value) {
  return ((value > Limits) + ...);
});

// How many of `Limits` a value is above.
template <int... Limits>
STC_INLINE uint32_t class_of(size_t value) {
  constexpr size_t top = limits_passed<Limits...>.size() - 1;
  return limits_passed<Limits...>[value < top ? value : top];
}

// Small values stand alone, and large ones share a class by ever wider ranges.
STC_INLINE uint32_t size_class(uint32_t value) {
  return class_of<1, 2, 3, 4, 5, 7, 9, 13, 19, 31, 55, 111, 255, 767, 2046>(value);
}

// A float's sign, exponent and first fraction bit: 254 for 1, and 2 more for each doubling.
constexpr int half_octaves(float value) { return std::bit_cast<uint32_t>(value) >> 22; }

// By a share in 1024ths, up to a half: half octaves below a quarter, then even steps.
constexpr auto share_classes = tabulate<513>([](int share) {
  return share < 256 ? std::max(half_octaves(share) - 258, 0) : share / 32 + 4;
});

// By half_octaves of the expected count, from 1/32 to 96.
constexpr auto expected_classes = tabulate<512>([](int i) { return std::clamp(i - 244, 0, 23); });

// By the sign and exponent of a pull: its direction, and its octave from 1/64 to 2.
constexpr auto pull_classes = tabulate<512>([](int i) {
  const int octave = std::clamp(i % 256 - 120, 0, 8);
  return octave == 0 ? 0 : octave * 2 - i / 256;
});

// By the last two outcomes, three bits each, and 64 more to see them from the right. An outcome
// is 0 for none, and otherwise runs from 1 (the fewest went left) to 4 (the most).
constexpr auto outcome_classes = tabulate<128>([](int i) {
  const auto seen = [i](int outcome) { return i < 64 || outcome == 0 ? outcome : 5 - outcome; };
  return seen(i % 8) * 5 + seen(i / 8 % 8);
});

}  // namespace packscore::stc
