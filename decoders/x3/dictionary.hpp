// The explicit dictionary of fragments, which both coders name by index.
//
// Beside the list of fragments there is a trie, to find the longest fragment that some text starts
// with. Its edges lie in one hash table, keyed by a node and a byte. The parse uses it, and so does
// the mixing coder, to turn a repeat into a guess at an index.
#pragma once

#include "decoders/common/bytes.hpp"

namespace packscore::x3 {

constexpr uint32_t max_fragment_bytes = 32;

// Spreads a key over the high bits of a product: 2^64 divided by the golden ratio.
constexpr uint64_t hash_factor = 0x9e3779b97f4a7c15;

// Mixes all bits of a number into both its halves.
inline uint64_t mix(uint64_t value) {
  value *= hash_factor;
  return value ^ value >> 32;
}

constexpr int first_edge_slots = 256;

// A fragment that some text starts with. Its length is 0 when there is none.
struct Match {
  uint32_t index = 0, length = 0;
};

// Numbers fragments as they arrive.
class Dictionary {
 public:
  std::vector<Bytes> fragments;

  // `fragment` has 1 to 32 bytes. If it is there already, matches give the newer index.
  void add(ByteSpan fragment) {
    // At most half of the slots are taken, so searches are short.
    if ((nodes_ + max_fragment_bytes) * 2 > edges_.size()) {
      std::vector<Edge> old(edges_.size() * 2);
      old.swap(edges_);
      for (const Edge& edge : old)
        if (edge.child) edges_[slot(edge.key)] = edge;
    }
    fragments.emplace_back(fragment.begin(), fragment.end());
    uint64_t node = 0;
    size_t place = 0;
    for (const uint8_t byte : fragment) {
      place = slot(node << 8 | byte);
      if (!edges_[place].child) edges_[place] = {node << 8 | byte, uint32_t(++nodes_), 0};
      node = edges_[place].child;
    }
    edges_[place].ordinal = fragments.size();
  }

  [[nodiscard]] Match longest_match(ByteSpan text) const {
    Match match;
    uint64_t node = 0;
    uint32_t length = 0;
    for (const uint8_t byte : text) {
      const Edge& edge = edges_[slot(node << 8 | byte)];
      node = edge.child;
      if (!node) break;
      ++length;
      if (edge.ordinal) match = {edge.ordinal - 1, length};
    }
    return match;
  }

 private:
  struct Edge {
    uint64_t key;      // the parent node, then the byte
    uint32_t child;    // 0 in an empty slot, since the root is nobody's child
    uint32_t ordinal;  // 1 + the index of the fragment that ends here, or 0
  };

  [[nodiscard]] size_t slot(uint64_t key) const {
    for (size_t place = key * hash_factor >> 32;; ++place) {
      place &= edges_.size() - 1;
      if (edges_[place].key == key || !edges_[place].child) return place;
    }
  }

  std::vector<Edge> edges_ = std::vector<Edge>(first_edge_slots);
  size_t nodes_ = 0;
};

}  // namespace packscore::x3
