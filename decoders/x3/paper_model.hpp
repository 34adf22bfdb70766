// The published coder's state: plain counts in contexts of two fragments, one fragment and none.
#pragma once

#include <deque>

#include "decoders/x3/counts.hpp"

namespace packscore::x3 {

// The paper coder's five events, then those of the mixing coder.
enum Event : uint32_t {
  order2_hit,
  order1_hit,
  rank_hit,
  new_fragment,
  end_of_block,
  dictionary_entry,
  repeat_hit,
  repeat_miss,
  index_hit
};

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
      // With four slots to a fragment, closing the gaps adds a third to the work at most.
      size_t size = 256;
      while (size < slots.size() * 4) size *= 2;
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
  std::vector<Context<PairCell>> singles{1};
  // The first is shared by the pairs that have no context yet. A deque grows without copying.
  std::deque<Context<>> pairs{1};
  uint32_t last = 0;
  Context<>* order2 = &pairs[0];

  PaperModel() {
    ranks.reset(1);
    events.reset(8);
    for (uint32_t event = 0; event <= end_of_block; ++event)
      events.add(event, event < rank_hit ? 1024 : 1);
  }

  Context<PairCell>& order1() { return singles[last]; }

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
