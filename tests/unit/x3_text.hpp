// Synthetic input for x3's tests and benchmarks, the same on every machine.
#pragma once

#include <random>

#include "decoders/common/bytes.hpp"

namespace packscore::x3 {

// Words of 1 to 40 letters from a small vocabulary, some far more common than others. The letters
// start at 0, which is also what the window holds past the end of the input.
inline Bytes synthetic_text(uint32_t seed, size_t bytes, uint32_t letters, uint32_t words) {
  std::mt19937 random(seed);
  const auto skewed_below = [&](uint32_t limit) {
    const uint32_t bound = 1 + random() % limit;
    return random() % bound;
  };
  std::vector<Bytes> vocabulary(words);
  for (Bytes& word : vocabulary) {
    word.resize(1 + skewed_below(1 + skewed_below(40)));
    for (uint8_t& letter : word) letter = skewed_below(letters);
  }
  Bytes text;
  while (text.size() < bytes) {
    const Bytes& word = vocabulary[skewed_below(1 + skewed_below(words))];
    text.insert(text.end(), word.begin(), word.end());
  }
  text.resize(bytes);
  return text;
}

}  // namespace packscore::x3
