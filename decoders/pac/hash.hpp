// The one hash function, which gives the keys of contexts and also the starting weights.
#pragma once

#include <cstdint>

namespace packscore::pac {

// 2^64 divided by the golden ratio.
constexpr uint64_t hash_factor = 0x9e3779b97f4a7c15;

// Mixes all bits of a number into the high ones, which are those to use.
inline uint64_t hash(uint64_t value) { return (value ^ value >> 32) * hash_factor; }

// Times a byte, this gives a word with that byte in all eight places.
constexpr uint64_t each_byte = 0x0101010101010101;
constexpr int top_byte_shift = 56;

// The sum of a word's eight bytes, which must be under 256.
inline int sum_of_bytes(uint64_t word) { return word * each_byte >> top_byte_shift; }

// A starting weight is the sum of 8 hashed numbers from 0 to 31, which is nearly normal. The scale
// gives it the paper's deviation of 0.01.
constexpr int largest_draw = 31, mean_of_draws = 8 * largest_draw / 2;
constexpr float draw_scale = .000383f;

// Weights are numbered from 1, in the order in which the layers are made.
inline float draw_weight(uint64_t number) {
  const uint64_t draws = hash(hash(hash(number))) & largest_draw * each_byte;
  return (sum_of_bytes(draws) - mean_of_draws) * draw_scale;
}

}  // namespace packscore::pac
