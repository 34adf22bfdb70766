// Predicts one binary decision of the mixing coder from counters in hashed contexts.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdlib>
#include <memory>

#include "decoders/x3/dictionary.hpp"

namespace packscore::x3 {

// Four fill a vector register on every processor. A fifth gains only 1 to 2%.
constexpr int context_count = 4;

// Zeroed memory, aligned to a cache line, which the system supplies only as it is touched. So a
// short payload that asks for a large table costs little.
template <class Entry>
struct LazyTable {
  std::unique_ptr<char, void (*)(void*)> memory;
  Entry* entries;

  explicit LazyTable(size_t size)
      : memory(static_cast<char*>(calloc(size * sizeof(Entry) + 64, 1)), free) {
    if (!memory) throw std::bad_alloc();
    entries = reinterpret_cast<Entry*>(memory.get() + (-uintptr_t(memory.get()) & 63));
  }
};

// All arithmetic is IEEE addition, multiplication and division in a fixed order, so every
// machine gets the same bits.
class Mixer {
 public:
  std::array<uint64_t, context_count> contexts{};

  Mixer(int table_bits, size_t nodes)
      : table_(size_t(1) << table_bits), table_shift_(64 - table_bits), nodes_(nodes) {}

  // Starts to fetch each context's cache line for `key`. A line holds two buckets, so the two
  // subtrees of a node can be on their way before its decision is known.
  void fetch(uint64_t key) {
    for (int i = 0; i < context_count; ++i) {
      hashes_[i] = (contexts[i] + key) * hash_factor;
      __builtin_prefetch(table_.entries + (hashes_[i] >> table_shift_));
    }
  }

  // Finds each context's bucket for one side of the fetched key, or takes the less used of two.
  void select(bool side) {
    for (int i = 0; i < context_count; ++i) {
      const uint16_t check = (hashes_[i] >> 24 | 1) ^ side * 2;
      const size_t place = hashes_[i] >> table_shift_ ^ side;
      Bucket* bucket = table_.entries + (place ^ (table_.entries[place ^ 1][0] == check));
      if ((*bucket)[0] != check) {
        bucket =
            table_.entries + (place ^ ((table_.entries[place ^ 1][1] & 7) < ((*bucket)[1] & 7)));
        bucket->fill(32768);
        (*bucket)[0] = check;
      }
      buckets_[i] = bucket->data();
    }
  }

  // Codes the decision at `node` of the index tree, which is counter `slot` of each bucket.
  // `repeat_state` describes the repeat's prediction, and `kind` picks a family of weights.
  [[gnu::always_inline]] bool code(auto& coder, bool bit, size_t slot, size_t node,
                                   size_t repeat_state, size_t kind) {
    const Integers counters{buckets_[0][slot], buckets_[1][slot], buckets_[2][slot],
                            buckets_[3][slot]};
    const Integers uses = counters & 7;
    const Floats ones = floats(counters | 7), zeros = 65543 - ones;
    // The bits of a float, read as an integer, are a broken line close to its logarithm.
    const Floats inputs = floats(Integers(ones) - Integers(zeros));
    // Whether each context is new, seen once or twice, or seen more, as a number in base 3.
    const Integers digits =
        ((uses > 0) & Integers{1, 3, 9, 27}) + ((uses > 2) & Integers{1, 3, 9, 27});
    Weights &own = nodes_[node], &repeat = repeats_[repeat_state],
            &shared = shared_[kind * 81 + digits[0] + digits[1] + digits[2] + digits[3]];
    const Floats terms = (own.gains + repeat.gains + shared.gains + first_gain) * inputs;
    const float logit = (terms[0] + terms[2]) + (terms[1] + terms[3]) + (own.bias + repeat.bias);
    const float odds_against =
        std::bit_cast<float>((127 << 23) - int(std::clamp(logit, -logit_limit, logit_limit)));
    const int probability = int(65535 / (1 + odds_against)) | 1;
    bit = coder.bit(probability, bit);

    const float target = -int(bit) & 65535, error = target - probability;
    const Floats step = inputs * (error * gain_rate);
    own.gains += step;
    repeat.gains += step;
    shared.gains += step;
    own.bias += error * bias_rate;
    repeat.bias += error * bias_rate;
    // A counter averages its first bits evenly, and from the eighth on forgets slowly.
    const Floats moved = ones + (target - ones) / (floats(uses + ((uses == 7) & 8)) + 1.5f);
    const Integers next = (__builtin_convertvector(moved, Integers) & ~7) + uses - (uses < 7);
    for (int i = 0; i < context_count; ++i) buckets_[i][slot] = next[i];
    return bit;
  }

 private:
  using Floats = float __attribute__((vector_size(16)));
  using Integers = int __attribute__((vector_size(16)));
  // A check, then the counters of four levels of the tree: a 13-bit probability and a use count.
  using Bucket = std::array<uint16_t, 16>;

  struct Weights {
    Floats gains{};
    float bias = 0;
  };

  static Floats floats(Integers values) { return __builtin_convertvector(values, Floats); }

  // A logit is the base-2 logarithm of the odds, times 2^23. The rates were tuned on 1 MB slices
  // of text, program code, tables and images.
  static constexpr float logit_limit = 16 << 23;
  static constexpr float first_gain = .3f, gain_rate = 0x1p-48f, bias_rate = 3;

  LazyTable<Bucket> table_;
  int table_shift_;
  std::array<uint64_t, context_count> hashes_{};
  std::array<uint16_t*, context_count> buckets_{};
  std::vector<Weights> nodes_, shared_{4 * 81}, repeats_{2048};
};

}  // namespace packscore::x3
