// The first part of a mixing coder's payload: the dictionary, and a binary tree over its indexes.
//
// The fragments are in sorted order, so each is sent as a change to the one before. The tree is
// balanced by use, so a common fragment has a short path. A node has the number of the first index
// on its right side. For four fragments it could be:
//
//   node 2 -+- node 1 -+- index 0
//           |          +- index 1
//           +- node 3 -+- index 2
//                      +- index 3
#pragma once

#include <algorithm>
#include <array>

#include "decoders/x3/counts.hpp"

namespace packscore::x3 {

constexpr uint32_t max_fragments = 65535;  // so an index has 16 bits, with one value to spare
constexpr int max_tree_depth = 64;

// What a use adds to a count. Dictionaries are small, so the counts must learn fast.
constexpr uint32_t dictionary_gain = 12;
// The tables of lengths: first those for a shared part, by the length of the fragment before, and
// then those for a whole fragment, by the length of its shared part.
constexpr int first_length_table = 33, length_tables = 65;
// The tables of bytes: one for each byte that went before, and one for a step from the last
// fragment.
constexpr int step_table = 256, byte_tables = 257;

struct IndexTree {
  Dictionary dictionary;
  std::vector<std::array<uint16_t, 2>> children;  // of each node, left and right; 0 is a leaf
  uint16_t root = 0;

  // An encoder passes its own tree as `known`, and a decoder an empty one.
  template <class Coder>
  void code(Coder& coder, const IndexTree& known) {
    const uint32_t count = coder.uniform(max_fragments + 1, known.children.size());
    require(count > 1, "too few fragments");
    std::vector<EvenCounts<max_fragment_bytes>> lengths(length_tables);
    std::vector<EvenCounts<256>> bytes(byte_tables);
    Bytes fragment;  // the one before, which changes into this one
    for (uint32_t index = 0; index < count; ++index) {
      Bytes next(max_fragment_bytes);
      uint32_t shared = 0;
      if constexpr (Coder::encodes) {
        next = known.dictionary.fragments[index];
        shared = std::ranges::mismatch(next, fragment).in1 - next.begin();
      }
      // How many bytes it shares with the one before, and then its length less 1.
      const size_t before = fragment.size();
      shared = lengths[before].code(coder, shared, dictionary_gain);
      const uint32_t length =
          lengths[first_length_table + shared].code(coder, next.size() - 1, dictionary_gain) + 1;
      require(shared <= before && shared < length, "bad fragment");
      fragment.resize(length);
      for (uint32_t i = shared; i < length; ++i) {
        // The first byte that differs is a small step up from the old one, or at the start from 0.
        if (i == shared && (i < before || !i))
          fragment[i] +=
              bytes[step_table].code(coder, uint8_t(next[i] - fragment[i]), dictionary_gain);
        else
          fragment[i] = bytes[fragment[i - 1]].code(coder, next[i], dictionary_gain);
      }
      dictionary.add(fragment);
    }
    children.resize(count);
    root = code_subtree(coder, known, known.root, 0, count, 0);
  }

  // The tree of the indexes from `first` up to `end`: its node as a uniform value, then its left
  // side and its right. Returns the node.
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

}  // namespace packscore::x3
