// The mixing coder: the dictionary comes first, and each index is then a path down a binary tree.
#pragma once

#include <bit>

#include "decoders/x3/mixer.hpp"
#include "decoders/x3/paper_model.hpp"

namespace packscore::x3 {

// A table of 2^24 buckets takes 512 MiB, and its table of repeats 64 MiB.
constexpr int min_table_bits = 10, max_table_bits = 24;
constexpr uint32_t max_fragments = 65535;  // the 16-bit value left over means no prediction
constexpr int max_tree_depth = 64;

// What one context sees: bits of the last 8 bytes, and bits of four 16-bit fields. From the
// lowest up, those are the last index, the one before, the repeat's prediction and the word.
struct ContextMask {
  uint64_t bytes = 0, fields = 0;
  bool operator==(const ContextMask&) const = default;
};
using ContextMasks = std::array<ContextMask, context_count>;

// The fragments in order, and the tree over them. Node n parts the indexes below n from the rest.
struct IndexTree {
  Dictionary dictionary;
  std::vector<std::array<uint16_t, 2>> children;  // 0 stands for a leaf
  uint16_t root = 0;

  // An encoder passes its own tree as `known`, and a decoder an empty one.
  template <class Coder>
  void code(Coder& coder, const IndexTree& known) {
    const uint32_t count = coder.uniform(max_fragments + 1, known.children.size());
    require(count > 1, "too few fragments");
    // Each fragment is what it shares with the one before, its length, then its other bytes.
    std::vector<EvenCounts<max_fragment_bytes>> lengths(65);
    std::vector<EvenCounts<256>> bytes(257);
    constexpr uint32_t gain = 12;  // dictionaries are small, so the counts must learn fast
    Bytes fragment;
    for (uint32_t index = 0; index < count; ++index) {
      Bytes next(max_fragment_bytes);
      uint32_t shared = 0;
      if constexpr (Coder::encodes) {
        next = known.dictionary.fragments[index];
        shared = std::ranges::mismatch(next, fragment).in1 - next.begin();
      }
      const size_t before = fragment.size();
      shared = lengths[before].code(coder, shared, gain);
      const uint32_t length = lengths[33 + shared].code(coder, next.size() - 1, gain) + 1;
      require(shared <= before && shared < length, "bad fragment");
      fragment.resize(length);
      for (uint32_t i = shared; i < length; ++i) {
        if (i == shared && (i < before || !i))
          fragment[i] += bytes[256].code(coder, uint8_t(next[i] - fragment[i]), gain);
        else
          fragment[i] = bytes[fragment[i - 1]].code(coder, next[i], gain);
      }
      dictionary.add(fragment);
    }
    children.resize(count);
    root = code_subtree(coder, known, known.root, 0, count, 0);
  }

  template <class Coder>
  uint16_t code_subtree(Coder& coder, const IndexTree& known, uint32_t node, uint32_t first,
                        uint32_t end, int depth) {
    if (end - first == 1) return 0;
    require(depth < max_tree_depth, "the index tree is over the limit of 64 levels");
    node = first + 1 + coder.uniform(end - first - 1, node - first - 1);
    for (const int side : {0, 1})
      children[node][side] =
          code_subtree(coder, known, Coder::encodes ? known.children[node][side] : 0,
                       side ? node : first, side ? end : node, depth + 1);
    return node;
  }
};

class MixingModel {
 public:
  Event event = index_hit;  // how the last index was coded

  MixingModel(const IndexTree& tree, int table_bits, const ContextMasks& masks)
      : tree_(tree),
        masks_(masks),
        mixer_(table_bits, tree.children.size()),
        seen_(size_t(1) << table_bits),
        seen_shift_(64 - table_bits) {}

  // Codes the index of the fragment that follows `past`, which is all of the block so far.
  uint32_t code(auto& coder, ByteSpan past, uint32_t index = 0) {
    follow_repeat(past);
    const Match match =
        tree_.dictionary.longest_match(past.subspan(source_ ? source_ : past.size()));
    const uint32_t predicted = match.length ? match.index : max_fragments;
    const uint64_t fields = indexes_ | uint64_t(word_ >> 16 << 16 | predicted) << 32;
    for (int i = 0; i < context_count; ++i)
      mixer_.contexts[i] =
          mix(mix(recent_ & masks_[i].bytes) + mix(fields & masks_[i].fields) * 3 + i);
    // The repeat's record picks weights. The low three bits are left for what it predicts.
    const uint32_t length_class =
        std::min(15U, length_ < 32 ? length_ / 4 : 2 + std::bit_width(length_));
    const uint32_t state = (length_class * 16 + (misses_ & 15)) * 8;

    // In a long repeat one decision stands for the whole path.
    event = index_hit;
    const bool in_long_repeat = match.length && length_ >= long_repeat_bytes;
    mixer_.fetch(in_long_repeat ? max_fragments + predicted : 0);
    find_candidates(past);
    if (in_long_repeat) {
      mixer_.select(false);
      event = mixer_.code(coder, index == predicted, 1, 0, state + 4, 3) ? repeat_hit : repeat_miss;
      if (event == repeat_miss) mixer_.fetch(0);
    }
    if (event == repeat_hit) {
      index = predicted;
    } else {
      // 0 once the path has left the prediction's, else 1, or 2 if that is known to be wrong.
      uint32_t kind = match.length ? 1 + (event == repeat_miss) : 0, first = 0;
      for (uint32_t node = tree_.root, slot = 16; node;) {
        // A bucket serves four levels, and the next one is fetched during the last of them.
        if (slot >= 16) {
          mixer_.select(slot & 1);
          slot = 1;
        }
        if (slot >= 8) mixer_.fetch(node);
        const bool expected = predicted >= node;
        const bool bit = mixer_.code(coder, index >= node, slot, node,
                                     kind ? state + kind * 4 - 3 + expected : 0, kind);
        kind *= bit == expected;
        first += (node - first) * bit;
        slot = slot * 2 + bit;
        node = tree_.children[node][bit];
      }
      index = first;
    }
    if (source_) misses_ = misses_ * 2 + (index != predicted);
    if (misses_ == 255) source_ = length_ = misses_ = 0;
    indexes_ = indexes_ << 16 | index;
    return index;
  }

 private:
  // A repeat is taken up once it agrees on 6 bytes, and from 16 on no other replaces it. Other
  // values from 4 to 24 moved sizes by under 1%.
  static constexpr uint32_t short_repeat_bytes = 6, long_repeat_bytes = 16;

  static uint64_t mix(uint64_t value) {
    value *= hash_factor;
    return value ^ value >> 32;
  }

  // Takes in the last fragment's bytes, then moves to a candidate that agrees on more of them.
  void follow_repeat(ByteSpan past) {
    const uint32_t added = past.size() - position_;
    for (; position_ < past.size(); ++position_) {
      const uint8_t byte = past[position_];
      older_ = older_ << 8 | recent_ >> 56;
      recent_ = recent_ << 8 | byte;
      word_ = (word_ + byte) * uint32_t(hash_factor) * (uint8_t((byte | 32) - 'a') < 26);
      if (source_) length_ = (length_ + 1) * (past[source_++] == byte);
    }
    const uint64_t keys[]{mix(older_ << 32) + recent_, recent_ << 24};  // the last 12 and 5 bytes
    for (const int i : {0, 1})
      __builtin_prefetch(places_[i] = seen_.entries + (mix(keys[i]) * hash_factor >> seen_shift_));
    for (uint32_t candidate : candidates_) {
      if (!candidate || length_ >= long_repeat_bytes) continue;
      candidate += added;
      uint32_t length = 0;
      while (length < std::min(candidate, 64U) &&
             past[candidate - 1 - length] == past[position_ - 1 - length])
        ++length;
      if (length >= short_repeat_bytes && length > length_) {
        source_ = candidate;
        length_ = length;
        misses_ = 0;
      }
    }
  }

  // Candidates are judged one fragment later, by when their bytes have reached the cache.
  void find_candidates(ByteSpan past) {
    for (const int i : {0, 1}) {
      candidates_[i] = *places_[i] == position_ ? 0 : *places_[i];
      __builtin_prefetch(past.data() + candidates_[i]);
      *places_[i] = position_;
    }
  }

  const IndexTree& tree_;
  ContextMasks masks_;
  Mixer mixer_;
  LazyTable<uint32_t> seen_;  // where a fragment last started after bytes with this hash
  int seen_shift_;
  std::array<uint32_t*, 2> places_{};  // in `seen_`, for the long key and the short one
  std::array<uint32_t, 2> candidates_{};
  uint64_t recent_ = 0, older_ = 0;  // the last 16 bytes
  uint32_t position_ = 0, indexes_ = 0, word_ = 0;
  uint32_t source_ = 0;  // where the repeat goes on, or 0 for none
  uint32_t length_ = 0;  // of the bytes on which it has agreed since it last differed
  uint8_t misses_ = 0;   // a bit for each of its last 8 predictions, set if wrong
};

}  // namespace packscore::x3
