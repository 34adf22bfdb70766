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

// A float's sign, exponent and first fraction bit: `half_octaves_of_one` for 1, and 2 more for each
// doubling.
constexpr int half_octave_shift = 22, half_octaves_of_one = 254, half_octave_count = 512;
constexpr int half_octaves(float value) {
  return std::bit_cast<uint32_t>(value) >> half_octave_shift;
}

// By a share in 1024ths, up to a half: half octaves from 4 up to a quarter, then steps of 32.
constexpr int share_steps = 1024;
constexpr auto share_classes = tabulate<share_steps / 2 + 1>([](int share) {
  return share < share_steps / 4 ? std::max(half_octaves(share) - (half_octaves_of_one + 4), 0)
                                 : share / 32 + 4;
});

// By half_octaves of the expected count, from 1/32 to 96.
constexpr int half_octaves_of_least_expected = half_octaves_of_one - 10, last_expected_class = 23;
constexpr auto expected_classes = tabulate<half_octave_count>(
    [](int i) { return std::clamp(i - half_octaves_of_least_expected, 0, last_expected_class); });

// By the sign and exponent of a pull: its direction, and its octave from 1/64 to 2.
constexpr int negative_pull = 256, exponent_of_no_pull = 120, pull_octaves = 8;
constexpr auto pull_classes = tabulate<2 * negative_pull>([](int i) {
  const int octave = std::clamp(i % negative_pull - exponent_of_no_pull, 0, pull_octaves);
  return octave == 0 ? 0 : octave * 2 - i / negative_pull;
});

// By the last two outcomes as digits, the newer lowest, plus `from_the_right` to see them from that
// side. An outcome is 0 for none, and otherwise runs from 1 (the fewest went left) to 4 (the most).
constexpr int outcome_count = 5, outcome_radix = 8, from_the_right = outcome_radix * outcome_radix;
constexpr auto outcome_classes = tabulate<2 * from_the_right>([](int i) {
  const auto seen = [i](int outcome) {
    return i < from_the_right || outcome == 0 ? outcome : outcome_count - outcome;
  };
  return seen(i % outcome_radix) * outcome_count + seen(i / outcome_radix % outcome_radix);
});

}  // namespace packscore::stc
