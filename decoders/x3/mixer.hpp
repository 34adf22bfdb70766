// Predicts one binary decision of the mixing coder, from counters in four hashed contexts.
//
// Each context has a counter that holds the chance of a 1. The four chances become logits, a
// weighted sum of those becomes the prediction, and the weights and the counters then learn from
// the bit. An input's weight is the sum of three, which the node, the repeat's state and the
// counters' ages choose.
//
// Counters lie in *buckets* of 32 bytes, so one cache miss serves four levels of the index tree:
//
//   entry 0         a check, which tells the bucket from another context's
//   entry 1         the counter of the top node
//   2s and 2s + 1   the counters of the two children of entry s
//
// All arithmetic is IEEE addition, multiplication and division in a fixed order, so every machine
// gets the same bits.
#pragma once

#include <algorithm>
#include <array>
#include <bit>

#include "decoders/common/arena.hpp"
#include "decoders/x3/dictionary.hpp"

namespace packscore::x3 {

// Four fill a vector register on every processor. A fifth gains only 1 to 2%.
constexpr int context_count = 4;

constexpr int bucket_entries = 16, check_entry = 0, top_slot = 1;
constexpr int check_shift = 24;  // where a hash's check starts

// A counter has 16 bits: a chance in the high 13, and in the low 3 how often it has been used.
constexpr int most_uses = 7, fresh_counter = 32768, certain = 65535;
constexpr float both_chances = certain + 1 + most_uses;
// A counter averages its first bits evenly. From the eighth on it acts as if it had 8 more uses,
// and so forgets slowly.
constexpr int settled_extra_uses = 8;
constexpr float prior_uses = 1.5f;

// Each counter is new, used once or twice, or used more. That makes 3^4 mixes of ages.
constexpr int age_mixes = 81, decision_kinds = 4, repeat_states = 2048;

// The bits of a float, read as an integer, are a broken line close to its logarithm. So a logit is
// the base-2 logarithm of the odds times 2^23, and needs no table.
constexpr int bits_of_one = 127 << 23;
constexpr float logit_limit = 16 << 23;
// These were tuned on 1 MB slices of text, program code, tables and images.
constexpr float first_gain = .3f, gain_rate = 0x1p-48f, bias_rate = 3;

class Mixer {
 public:
  std::array<uint64_t, context_count> contexts{};

  Mixer(Arena& arena, int table_bits, size_t nodes)
      : table_(arena.take<Bucket>(size_t(1) << table_bits)),
        table_shift_(64 - table_bits),
        by_node_(nodes) {}

  // Starts to fetch each context's cache line for `key`. A line holds two buckets, so the two
  // subtrees of a node can be on their way before its decision is known.
  void fetch(uint64_t key) {
    for (int i = 0; i < context_count; ++i) {
      hashes_[i] = (contexts[i] + key) * hash_factor;
      __builtin_prefetch(table_ + (hashes_[i] >> table_shift_));
    }
  }

  // Finds each context's bucket for one side of the fetched key. It is either of the line's two. If
  // neither has the check, the one whose top counter is less used starts afresh.
  void select(bool side) {
    for (int i = 0; i < context_count; ++i) {
      // A check is odd, so it never matches a bucket that is still zeros.
      const uint16_t check = (hashes_[i] >> check_shift | 1) ^ side * 2;
      const size_t place = hashes_[i] >> table_shift_ ^ side;
      const Bucket& other = table_[place ^ 1];
      Bucket* bucket = table_ + (place ^ (other[check_entry] == check));
      if ((*bucket)[check_entry] != check) {
        bucket =
            table_ + (place ^ ((other[top_slot] & most_uses) < ((*bucket)[top_slot] & most_uses)));
        bucket->fill(fresh_counter);
        (*bucket)[check_entry] = check;
      }
      buckets_[i] = bucket->data();
    }
  }

  // Codes the decision at `node` of the index tree, which is entry `slot` of each bucket.
  // mixing_model.hpp describes `repeat_state` and `kind`.
  [[gnu::always_inline]] bool code(auto& coder, bool bit, size_t slot, size_t node,
                                   size_t repeat_state, size_t kind) {
    const Integers counters{buckets_[0][slot], buckets_[1][slot], buckets_[2][slot],
                            buckets_[3][slot]};
    const Integers uses = counters & most_uses;
    // With the low bits set, neither the chance of a 1 nor that of a 0 can be 0.
    const Floats ones = floats(counters | most_uses), zeros = both_chances - ones;
    const Floats inputs = floats(Integers(ones) - Integers(zeros));
    // A comparison of vectors gives all ones where it holds. The ages are digits in base 3.
    const Integers places{1, 3, 9, 27}, ages = ((uses > 0) & places) + ((uses > 2) & places);
    Weights &own = by_node_[node], &repeat = by_repeat_[repeat_state],
            &shared = by_ages_[kind * age_mixes + ages[0] + ages[1] + ages[2] + ages[3]];
    const Floats terms = (own.gains + repeat.gains + shared.gains + first_gain) * inputs;
    const float logit = (terms[0] + terms[2]) + (terms[1] + terms[3]) + (own.bias + repeat.bias);
    const float odds_against =
        std::bit_cast<float>(bits_of_one - int(std::clamp(logit, -logit_limit, logit_limit)));
    const int probability = int(certain / (1 + odds_against)) | 1;
    bit = coder.bit(probability, bit);

    const float target = -int(bit) & certain, error = target - probability;
    const Floats step = inputs * (error * gain_rate);
    own.gains += step;
    repeat.gains += step;
    shared.gains += step;
    own.bias += error * bias_rate;
    repeat.bias += error * bias_rate;
    const Floats span = floats(uses + ((uses == most_uses) & settled_extra_uses)) + prior_uses;
    const Integers moved = __builtin_convertvector(ones + (target - ones) / span, Integers);
    // To take off a comparison adds 1 where it holds.
    const Integers next = (moved & ~most_uses) + uses - (uses < most_uses);
    for (int i = 0; i < context_count; ++i) buckets_[i][slot] = next[i];
    return bit;
  }

 private:
  // One element for each context. A cast between the two keeps the bits.
  using Floats = float __attribute__((vector_size(16)));
  using Integers = int __attribute__((vector_size(16)));
  using Bucket = std::array<uint16_t, bucket_entries>;

  struct Weights {
    Floats gains{};
    float bias = 0;
  };

  static Floats floats(Integers values) { return __builtin_convertvector(values, Floats); }

  Bucket* table_;
  int table_shift_;
  std::array<uint64_t, context_count> hashes_{};
  std::array<uint16_t*, context_count> buckets_{};
  std::vector<Weights> by_node_, by_ages_{decision_kinds * age_mixes}, by_repeat_{repeat_states};
};

}  // namespace packscore::x3
