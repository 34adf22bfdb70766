// What has followed each context so far, in one hash table.
//
// A *slot* serves one context for half a byte. Its 15 *nodes* are the decisions of that half byte
// as a binary tree: the children of node n are 2n + 1 and 2n + 2. The slot of a first half also
// keeps the last whole bytes that followed.
//
// Most long contexts never come again. So a new context only notes its byte, and its nodes are
// filled in if there is a second time. That halves the slots and the cache misses.
#pragma once

#include "decoders/cmx/hash.hpp"

namespace packscore::cmx {

// Both counts lose a quarter once their product passes this, so mixed contexts follow a change.
constexpr int most_count_product = 1000, most_count = 255;
constexpr int full_history = 128;
constexpr int probed_slots = 3;

struct Node {
  uint8_t history;    // a 1, and then the last 7 bits or fewer; 0 if there were none
  uint8_t counts[2];  // of zeros and of ones
  int8_t residual;    // a decaying sum of the whole model's errors here

  void add(int bit) {
    const int longer = (history ? history : 1) * 2 + bit;
    history = longer | (history & full_history);
    if (++counts[bit] == most_count || counts[0] * counts[1] > most_count_product)
      for (uint8_t& count : counts) count -= count / 4;
  }
};

struct Slot {
  uint16_t check;    // the low bits of the key
  uint8_t bytes[3];  // the last three different bytes, the newest first
  uint8_t run;       // how often in a row the newest has come
  Node nodes[15];

  [[nodiscard]] int uses() const { return nodes->counts[0] + nodes->counts[1] + (run > 0); }

  // Places that no byte has reached yet hold the first one.
  void add_byte(int byte) {
    if (!run) bytes[0] = bytes[1] = bytes[2] = byte;
    if (bytes[0] != byte) {
      if (bytes[1] != byte) bytes[2] = bytes[1];
      bytes[1] = bytes[0];
      bytes[0] = byte;
      run = 0;
    }
    run += run < most_count;
  }
};

struct SlotTable {
  Slot* slots;  // [size + probed_slots]
  Key size;

  [[nodiscard]] Slot* first_place(Key key) const { return slots + ((key >> 32) * size >> 32); }

  // If none of the probed slots is the key's, the least used starts afresh.
  [[nodiscard]] Slot* find(Key key) const {
    Slot *slot = first_place(key), *victim = slot;
    for (int i = 0; i < probed_slots; ++i, ++slot) {
      if (slot->check == uint16_t(key)) return slot;
      if (slot->uses() < victim->uses()) victim = slot;
    }
    *victim = {};
    victim->check = key;
    return victim;
  }

  // Enters in the nodes the one byte that a context has noted.
  void catch_up(Key key, Slot* slot) const {
    const int marked = 256 + *slot->bytes;
    for (int shift = 7, node = 0; shift >= 0; --shift) {
      if (shift == 3) {
        slot = find(hash(key, marked >> 4));
        node = 0;
      }
      const int bit = marked >> shift & 1;
      slot->nodes[node].add(bit);
      node += node + 1 + bit;
    }
  }
};

}  // namespace packscore::cmx
