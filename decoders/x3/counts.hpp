// Tables of counts, from which the range coder takes a symbol's interval.
//
// A table can have a slot for every fragment, so it is a Fenwick tree: cell i holds the sum of the
// last 2^k counts up to its own, where k is the number of ones at the low end of i. To add to a
// count, to sum those below a slot and to find a slot each take logarithmic time.
#pragma once

#include <memory>
#include <utility>

#include "decoders/x3/dictionary.hpp"

namespace packscore::x3 {

struct Cell {
  uint32_t sum = 0;      // of the counts that this cell covers in the Fenwick tree
  uint32_t ordinal = 0;  // 1 + the index of the fragment in this slot, or 0
};

// A count for each slot, as a Fenwick tree. The number of slots is 0 or a power of two.
template <class Entry = Cell>
struct Counts {
  // Not a vector: there is one of these for each pair of fragments, and this is half the size.
  std::unique_ptr<Entry[]> cells;
  uint32_t size = 0;

  // Starts again with `slots` empty slots, and returns the old table.
  Counts reset(uint32_t slots) {
    return {std::exchange(cells, std::make_unique<Entry[]>(slots)), std::exchange(size, slots)};
  }

  [[nodiscard]] uint32_t total() const { return size ? cells[size - 1].sum : 0; }

  [[nodiscard]] uint32_t below(size_t slot) const {
    uint32_t sum = 0;
    for (; slot; slot &= slot - 1) sum += cells[slot - 1].sum;
    return sum;
  }

  [[nodiscard]] uint32_t count(size_t slot) const {
    uint32_t sum = cells[slot].sum;
    for (size_t step = 1; slot & step; step *= 2) sum -= cells[slot - step].sum;
    return sum;
  }

  void add(size_t slot, uint32_t amount) {
    for (; slot < size; slot |= slot + 1) cells[slot].sum += amount;
  }

  // The slot whose interval holds `target`, which is below the total.
  [[nodiscard]] uint32_t find(uint32_t target) const {
    size_t slot = 0;
    for (size_t step = size; step /= 2;) {
      // `beyond` is all ones if the target lies past this cell, which saves a branch.
      const uint32_t sum = cells[slot + step - 1].sum, beyond = -uint32_t(sum <= target);
      target -= sum & beyond;
      slot += step & beyond;
    }
    return slot;
  }

  // Codes a slot, which only an encoder knows beforehand, then adds `amount` to its count.
  template <class Coder>
  uint32_t code(Coder& coder, uint32_t slot = 0, uint32_t amount = 1) {
    if constexpr (Coder::encodes) {
      coder.encode(below(slot), count(slot), total());
    } else {
      slot = find(coder.target(total()));
      coder.consume(below(slot), count(slot));
    }
    if (amount) add(slot, amount);
    return slot;
  }
};

// Slots that each start with a count of 1.
template <uint32_t slots>
struct EvenCounts : Counts<> {
  EvenCounts() {
    reset(slots);
    for (uint32_t end = 1; end <= slots; ++end) cells[end - 1].sum = end & -end;
  }
};

// A fragment's first slot in a context comes from these high bits of a product.
constexpr int slot_hash_shift = 40;
// One slot in so many stays free. That is few, because these tables are nearly all of the paper
// coder's memory.
constexpr int slots_per_free_slot = 8;

// The fragments seen in one context: a hash table whose slots are those of the Fenwick tree. A
// symbol is a slot, so the way in which fragments are placed is part of the format.
template <class Entry = Cell>
struct Context : Counts<Entry> {
  using Counts<Entry>::cells, Counts<Entry>::size;
  uint32_t used = 0;

  // Where a fragment is, or else where it would go. The result is `size` if neither.
  [[nodiscard]] size_t slot_of(uint32_t ordinal) const {
    for (size_t step = 0; step < size; ++step) {
      const size_t slot =
          ((ordinal * hash_factor >> slot_hash_shift) + step * (step + 1) / 2) & (size - 1);
      if (cells[slot].ordinal == ordinal || !cells[slot].ordinal) return slot;
    }
    return size;
  }

  // Counts one use of a fragment.
  Entry& use(uint32_t ordinal) {
    size_t slot = slot_of(ordinal);
    if (slot == size || !cells[slot].ordinal) {
      // A full table doubles, and its fragments move over in the order of their old slots.
      if (++used > size - size / slots_per_free_slot) {
        const Counts<Entry> old = this->reset(size ? size * 2 : 2);
        for (size_t from = 0; from < old.size; ++from) {
          Entry entry = old.cells[from];
          if (!entry.ordinal) continue;
          slot = slot_of(entry.ordinal);
          entry.sum = cells[slot].sum;
          cells[slot] = entry;
          this->add(slot, old.count(from));
        }
        slot = slot_of(ordinal);
      }
      cells[slot].ordinal = ordinal;
    }
    this->add(slot, 1);
    return cells[slot];
  }
};

}  // namespace packscore::x3
