// The mixing coder, which codes each fragment's index as a path down the index tree.
//
// Each step of the path is one binary decision, which mixer.hpp predicts from four contexts. The
// payload's header says what each context sees. The repeat adds a guess at the index: it chooses
// the mixer's weights, and can be part of a context. In a long repeat, one decision first says
// whether the guess is right, and if it is, no path follows.
#pragma once

#include <bit>

#include "decoders/x3/event.hpp"
#include "decoders/x3/index_tree.hpp"
#include "decoders/x3/mixer.hpp"
#include "decoders/x3/repeat.hpp"

namespace packscore::x3 {

// A table of 2^24 buckets takes 512 MiB, and its table of repeats 64 MiB.
constexpr int min_table_bits = 10, max_table_bits = 24;

// What one context sees: bits of the last 8 bytes, and bits of four fields. From the lowest up,
// those are the last index, the one before, the repeat's guess and a hash of the current word.
struct ContextMask {
  uint64_t bytes = 0, fields = 0;
  bool operator==(const ContextMask&) const = default;
};
using ContextMasks = std::array<ContextMask, context_count>;
constexpr int field_bits = 16;
constexpr uint32_t no_guess = max_fragments;

// What a decision has to do with the repeat's guess. Each kind has its own weights.
constexpr int off_guess = 0;       // there is none, or the path has left it
constexpr int on_guess = 1;        // the path has followed it so far
constexpr int on_wrong_guess = 2;  // likewise, but it is known to be wrong
constexpr int whole_guess = 3;     // the one decision of a long repeat

// The repeat's state is a class of its length, its last four misses, and then three bits: 1 or 2 on
// the guess and 5 or 6 on a wrong one, by the side that it expects, or else this.
constexpr int whole_guess_state = 4;
constexpr int states_per_record = 8, miss_records = 16;
// Lengths have a class for every four bytes up to 32, and then one for each doubling.
constexpr uint32_t evenly_classed_bytes = 32, last_length_class = 15;

constexpr int lower_case_bit = 32, letter_count = 26;

class MixingModel {
 public:
  Event event = index_hit;  // how the last index was coded

  MixingModel(const IndexTree& tree, int table_bits, const ContextMasks& masks)
      : tree_(tree),
        masks_(masks),
        mixer_(arena_, table_bits, tree.children.size()),
        repeat_(arena_, table_bits) {}

  // Codes the index of the fragment that follows `past`, which is all of the block so far.
  uint32_t code(auto& coder, ByteSpan past, uint32_t index = 0) {
    take_in(past);
    const Match match =
        tree_.dictionary.longest_match(past.subspan(repeat_.source ? repeat_.source : past.size()));
    const uint32_t guess = match.length ? match.index : no_guess;
    set_contexts(guess);
    const uint32_t length = repeat_.length;
    const uint32_t length_class = std::min<uint32_t>(
        last_length_class, length < evenly_classed_bytes ? length / 4 : 2 + std::bit_width(length));
    const uint32_t state =
        (length_class * miss_records + repeat_.misses % miss_records) * states_per_record;

    // A bucket's key is the node above it, 0 at the root, or a number beyond all nodes for a guess.
    const bool in_long_repeat = match.length && length >= long_repeat_bytes;
    mixer_.fetch(in_long_repeat ? max_fragments + guess : 0);
    repeat_.find_candidates(past);
    event = index_hit;
    if (in_long_repeat) {
      mixer_.select(false);
      const bool right =
          mixer_.code(coder, index == guess, top_slot, 0, state + whole_guess_state, whole_guess);
      event = right ? repeat_hit : repeat_miss;
      if (!right) mixer_.fetch(0);
    }
    if (event == repeat_hit)
      index = guess;
    else
      index = code_path(coder, index, guess, state,
                        in_long_repeat ? on_wrong_guess
                        : match.length ? on_guess
                                       : off_guess);
    repeat_.judge_guess(index != guess);
    indexes_ = indexes_ << field_bits | index;
    return index;
  }

 private:
  // Takes in the last fragment's bytes.
  void take_in(ByteSpan past) {
    const uint32_t added = past.size() - position_;
    for (; position_ < past.size(); ++position_) {
      const uint8_t byte = past[position_];
      older_ = older_ << 8 | recent_ >> 56;
      recent_ = recent_ << 8 | byte;
      const bool is_letter = uint8_t((byte | lower_case_bit) - 'a') < letter_count;
      word_ = (word_ + byte) * uint32_t(hash_factor) * is_letter;
      repeat_.follow(past, byte);
    }
    repeat_.choose(past, added, recent_, older_);
  }

  void set_contexts(uint32_t guess) {
    const uint32_t word_and_guess = word_ >> field_bits << field_bits | guess;
    const uint64_t fields = indexes_ | uint64_t(word_and_guess) << 2 * field_bits;
    for (int i = 0; i < context_count; ++i)
      mixer_.contexts[i] =
          mix(mix(recent_ & masks_[i].bytes) + mix(fields & masks_[i].fields) * 3 + i);
  }

  // An encoder knows the path, so it can ask for all its buckets at once.
  void fetch_path(uint32_t index) {
    for (uint32_t node = tree_.root, depth = 1; node; node = tree_.children[node][index >= node])
      if (depth++ % 4 == 0) mixer_.fetch(node);
    mixer_.fetch(0);
  }

  // Walks from the root to a leaf. A decision is true if the index is at least the node's number.
  template <class Coder>
  [[gnu::always_inline]] uint32_t code_path(Coder& coder, uint32_t index, uint32_t guess,
                                            uint32_t state, uint32_t kind) {
    if constexpr (Coder::encodes) fetch_path(index);
    uint32_t first = 0;  // the lowest index that is still possible
    for (uint32_t node = tree_.root, slot = bucket_entries; node;) {
      // A bucket serves four levels, and the next one is fetched during the last of them.
      if (slot >= bucket_entries) {
        mixer_.select(slot & 1);
        slot = top_slot;
      }
      if (slot >= bucket_entries / 2) mixer_.fetch(node);
      const bool expected = guess >= node;
      const uint32_t repeat_state = kind == off_guess ? 0 : state + kind * 4 - 3 + expected;
      const bool bit = mixer_.code(coder, index >= node, slot, node, repeat_state, kind);
      // These multiply by a bit, since a branch on it would often be mispredicted.
      kind *= bit == expected;
      first += (node - first) * bit;
      slot = slot * 2 + bit;
      node = tree_.children[node][bit];
    }
    return first;
  }

  const IndexTree& tree_;
  ContextMasks masks_;
  Arena arena_;
  Mixer mixer_;
  Repeat repeat_;
  uint64_t recent_ = 0, older_ = 0;  // the last 16 bytes, the newest lowest
  uint32_t position_ = 0;            // how many bytes have been taken in
  uint32_t indexes_ = 0;             // the last two, the newest lowest
  uint32_t word_ = 0;                // a hash of the letters since the last byte that was none
};

}  // namespace packscore::x3
