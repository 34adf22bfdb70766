// The boundaries that wait to split their intervals, one order at a time.
//
// The queue holds *records*. A record is the rank at which an interval starts, with `record_flag`,
// and then the ranks of its new boundaries. The format takes the intervals of an order from left to
// right. The targets of one symbol arrive in that order, and those of a smaller symbol all lie
// further left. So one queue for each symbol yields the records in order, with no sorting.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <deque>
#include <vector>

#include "decoders/stc/interval_store.hpp"

namespace packscore::stc {

constexpr uint32_t record_flag = 1 << rank_bits;
// Of one record: one before each byte value, and a few to spare beside the primary row.
constexpr int max_boundaries = 260;

class BoundaryQueue {
 public:
  // Adds a boundary `offset` places into the target of `entry`.
  void divide(Entry& entry, uint32_t offset) {
    if (!entry.divided) push(entry.symbol, record_flag | entry.target);
    entry.divided = true;
    push(entry.symbol, entry.target + offset);
  }

  // Makes all that was pushed ready to be taken. Returns false if there is nothing.
  bool start_order() {
    for (size_t group = filled_.size(); group-- > 0;) {
      while (filled_[group] != 0) {
        const auto bit = 63 - std::countl_zero(filled_[group]);
        filled_[group] ^= uint64_t{1} << bit;
        auto& queue = queues_[group * 64 + bit];
        ready_.push_back({&queue, queue.size()});
      }
    }
    return !ready_.empty();
  }

  // A batch is long enough to keep memory busy, with room for the longest record to end it.
  static constexpr size_t batch_words = 96;
  using Batch = std::array<uint32_t, batch_words + max_boundaries + 4>;

  // Moves the next few whole records of this order into `batch`. Returns how many words.
  size_t take(Batch& batch) {
    size_t size = 0;
    while (!ready_.empty()) {
      auto& [queue, words] = ready_.back();
      for (; words > 0; --words) {
        if (size >= batch_words && queue->front() >= record_flag) return size;
        batch[size++] = queue->front();
        queue->pop_front();
      }
      ready_.pop_back();
    }
    return size;
  }

 private:
  struct Ready {
    std::deque<uint32_t>* queue;
    size_t words;
  };

  void push(uint8_t symbol, uint32_t word) {
    queues_[symbol].push_back(word);
    filled_[symbol / 64] |= uint64_t{1} << symbol % 64;
  }

  std::array<std::deque<uint32_t>, 256> queues_;
  std::array<uint64_t, 4> filled_{};  // a bit for each symbol that has been pushed in this order
  std::vector<Ready> ready_;          // the lowest symbol is last
};

}  // namespace packscore::stc
