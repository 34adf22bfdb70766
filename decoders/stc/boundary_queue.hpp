// The boundaries that wait to split their intervals, one order at a time.
//
// The queue holds *records*. A record is the rank at which an interval starts, with `record_flag`,
// and then the ranks of its new boundaries. The format takes the intervals of an order from left to
// right. The targets of one symbol arrive in that order, and those of a smaller symbol all lie
// further left. So one queue for each symbol yields the records in order, with no sorting.
// Each part of the count coder fills queues of its own, and takes from those of all parts.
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
constexpr int symbol_groups = 256 / 64;
// How far ahead of its work the parser looks in a batch.
constexpr size_t lead_words = 12;

class BoundaryQueue {
 public:
  // Adds a boundary `offset` places into the target of `entry`.
  void divide(Entry& entry, uint32_t offset) {
    if (!entry.divided) push(entry.symbol, record_flag | entry.target);
    entry.divided = true;
    push(entry.symbol, entry.target + offset);
  }

  // Makes what was pushed for a symbol ready to be taken from `owner`. Returns how many words.
  size_t hand_over(uint8_t symbol, BoundaryQueue& owner) {
    std::deque<uint32_t>& queue = queues_[filling_][symbol];
    if (!queue.empty()) owner.ready_.push_back(&queue);
    return queue.size();
  }

  // Other threads now empty the queues that were being filled.
  void start_order() { filling_ ^= 1; }

  std::array<uint64_t, symbol_groups> filled{};  // a bit for each symbol that has been pushed

  // A batch has room for the longest record to end it, and for the parser's look beyond that.
  static constexpr size_t batch_words = 1024;
  using Batch = std::array<uint32_t, batch_words + max_boundaries + lead_words + 4>;

  // Moves the next few whole records of this order into `batch`. Returns how many words.
  size_t take(Batch& batch) {
    size_t size = 0;
    while (!ready_.empty()) {
      for (auto& queue = *ready_.back(); !queue.empty(); queue.pop_front()) {
        if (size >= batch_words && queue.front() >= record_flag) return size;
        batch[size++] = queue.front();
      }
      ready_.pop_back();
    }
    return size;
  }

 private:
  void push(uint8_t symbol, uint32_t word) {
    queues_[filling_][symbol].push_back(word);
    filled[symbol / 64] |= uint64_t{1} << symbol % 64;
  }

  std::deque<uint32_t> queues_[2][256];
  int filling_ = 0;                           // which half of them
  std::vector<std::deque<uint32_t>*> ready_;  // of any part; the lowest symbol is last
};

}  // namespace packscore::stc
