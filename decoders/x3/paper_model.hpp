// The published coder's state: plain counts in contexts of two fragments, one fragment and none.
//
// Each fragment has an *order-1 context*, which counts the fragments that have followed it. Each
// pair that has occurred has an *order-2 context*. A fragment that neither context knows is named
// by its *rank*: its place in a list that has the most recently used first. There is no escape
// symbol: an event before each fragment says which of these names it.
#pragma once

#include <deque>

#include "decoders/x3/counts.hpp"
#include "decoders/x3/event.hpp"

namespace packscore::x3 {

// As published, the two events for hits in a context start as far more likely than the others.
constexpr int starting_hit_count = 1024, event_slots = 8;
// With four slots to a fragment, closing the gaps adds a third to the work at most.
constexpr int recency_slots_per_fragment = 4, least_recency_slots = 256;

// Move-to-front order. Each fragment holds the slot of its last use, so its rank is the number
// of slots after that one which are still held.
struct Recency {
  Counts<> held;
  std::vector<uint32_t> slots;
  uint32_t next = 0;

  [[nodiscard]] uint32_t rank_of(uint32_t index) const {
    return held.total() - held.below(slots[index] + 1);
  }

  [[nodiscard]] uint32_t index_at(uint32_t rank) const {
    return held.cells[held.find(held.total() - 1 - rank)].ordinal - 1;
  }

  // `index` is that of a known fragment, or the next new one.
  void use(uint32_t index) {
    if (index == slots.size()) {
      slots.push_back(0);
    } else {
      held.add(slots[index], -1);
      held.cells[slots[index]].ordinal = 0;
    }
    if (next == held.size) {
      // The slots have run out, so those that are held move together.
      size_t size = least_recency_slots;
      while (size < slots.size() * recency_slots_per_fragment) size *= 2;
      const Counts<> old = held.reset(size);
      next = 0;
      for (size_t slot = 0; slot < old.size; ++slot)
        if (old.cells[slot].ordinal) hold(old.cells[slot].ordinal - 1);
    }
    hold(index);
  }

  void hold(uint32_t index) {
    slots[index] = next;
    held.cells[next].ordinal = index + 1;
    held.add(next++, 1);
  }
};

struct PaperModel {
  // A fragment that has followed another, and the context which that pair makes.
  struct PairCell : Cell {
    uint32_t pair = 0;
  };

  Counts<> events, ranks;
  EvenCounts<max_fragment_bytes> lengths;
  EvenCounts<256> bytes;
  Recency recency;
  std::vector<Context<PairCell>> singles{1};  // the order-1 contexts, by index
  // The order-2 contexts. The first is shared by the pairs that have no context yet. A deque grows
  // without copying.
  std::deque<Context<>> pairs{1};
  uint32_t last = 0;              // the index of the last fragment
  Context<>* order2 = &pairs[0];  // that of the last two

  PaperModel() {
    ranks.reset(1);
    events.reset(event_slots);
    for (uint32_t event = 0; event <= end_of_block; ++event)
      events.add(event, event < rank_hit ? starting_hit_count : 1);
  }

  Context<PairCell>& order1() { return singles[last]; }

  // Counts a known fragment in both contexts, and moves on to the contexts that follow it.
  void hit(uint32_t index) {
    order2->use(index + 1);
    uint32_t& pair = order1().use(index + 1).pair;
    if (!pair) {
      pair = pairs.size();
      pairs.emplace_back();
    }
    order2 = &pairs[pair];
    __builtin_prefetch(order2->cells.get());
    __builtin_prefetch(singles[index].cells.get());
    last = index;
    recency.use(index);
  }

  // A new fragment takes the next index and the front of the list, and there is one more rank.
  void add_fragment() {
    const uint32_t index = recency.slots.size();
    recency.use(index);
    singles.resize(index + 1);
    if (index == ranks.size) {
      const Counts<> old = ranks.reset(index * 2);
      for (uint32_t rank = 0; rank < index; ++rank) ranks.add(rank, old.count(rank));
    }
    ranks.add(index, 1);
    // Both previous fragments now count as fragment 0.
    last = 0;
    const size_t slot = order1().slot_of(1);
    order2 = &pairs[slot < order1().size ? order1().cells[slot].pair : 0];
  }
};

}  // namespace packscore::x3
