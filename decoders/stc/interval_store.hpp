// The symbol counts of every interval of a BWT, in four bytes for each position.
//
// An interval keeps its counts in the words of its own positions. They always fit, because a symbol
// needs a second or third word only when it occurs at least that often:
//
//   the head      from the top: tag (2 bits), count (14), last entry (1), history (7), symbol (8)
//   the count     only if it does not fit in the head
//   the target    only if the count is over 1
//
// An interval with one symbol needs no counts, and its words already say what the inverse BWT
// needs.
#pragma once

#include <algorithm>
#include <array>

#include "decoders/common/arena.hpp"
#include "decoders/common/bytes.hpp"

namespace packscore::stc {

using SymbolCounts = std::array<uint32_t, 256>;

// The BWT matrix has one more row than the component has bytes. Row 0 is the empty suffix, so the
// symbol of rank r starts row r + 1. The primary row has no symbol, and positions skip it.
inline uint32_t position_of_rank(uint32_t rank, uint32_t primary_row) {
  return rank + (rank < primary_row);
}

// One distinct symbol x of the interval of a context w.
struct Entry {
  uint32_t count;
  uint32_t target;  // where the interval of xw starts, as a rank among the sorted symbols
  uint8_t symbol;
  uint8_t history;  // its fates at its last two splits, the newer in the low two bits
  bool divided;     // whether the splitting of this interval has parted its occurrences yet
};

// The sorted column of the BWT matrix: the symbol at each rank.
class FirstColumn {
 public:
  explicit FirstColumn(const SymbolCounts& counts) {
    for (size_t symbol = 0; symbol < 256; ++symbol) {
      starts_[symbol + 1] = starts_[symbol] + counts[symbol];
    }
    while (size() >> shift_ >= hints_.size()) {
      ++shift_;
    }
    uint8_t symbol = 0;
    for (uint32_t hint = 0; hint << shift_ < size(); ++hint) {
      hints_[hint] = symbol = search(symbol, hint << shift_);
    }
  }

  [[nodiscard]] uint32_t size() const { return starts_.back(); }
  [[nodiscard]] uint32_t start(size_t symbol) const { return starts_[symbol]; }
  [[nodiscard]] uint8_t symbol(uint32_t rank) const { return search(hints_[rank >> shift_], rank); }

 private:
  [[nodiscard]] uint8_t search(uint8_t symbol, uint32_t rank) const {
    while (starts_[symbol + 1U] <= rank) {
      ++symbol;
    }
    return symbol;
  }

  std::array<uint32_t, 257> starts_{};  // the first rank of each symbol, and then the size
  // The symbol at every 2^shift_ ranks, from which a search takes few steps.
  std::array<uint8_t, 4096> hints_{};
  uint32_t shift_ = 0;
};

// The top two bits of a word say what it is. Ranks fit below them, as a block is at most 1 GiB.
constexpr int rank_bits = 30;
constexpr uint32_t rank_mask = (1 << rank_bits) - 1;
enum WordTag : uint32_t {
  mixed_word,  // of an interval with several symbols
  rank_word,   // of an interval with one symbol: holds the rank that this position maps to
  lone_word,   // of an interval with one position: holds the symbol
};

class IntervalStore {
 public:
  // With a false primary row, the inverse BWT can reach one word past the end.
  explicit IntervalStore(uint32_t size) {
    words_.reserve(size + 1);
    if (size >= huge_page_bytes / 2) ask_for_huge_pages(words_.data(), size * sizeof(uint32_t));
    words_.resize(size + 1);
  }

  uint32_t& operator[](uint32_t position) { return words_[position]; }

  void store_uniform(uint32_t start, const Entry& entry) {
    uint32_t* const words = &words_[start];
    const uint32_t count = entry.count, first = rank_word << rank_bits | entry.target;
    words[0] = count == 1 ? lone_word << rank_bits | entry.symbol : first;
    for (uint32_t i = 1; i < count; ++i) words[i] = first + i;
  }

  // A symbol that occurs once can never be parted, so it needs no target.
  void store_mixed(uint32_t start, std::span<const Entry> entries) {
    uint32_t *word = &words_[start], *head = word;
    for (const Entry& entry : entries) {
      head = word;
      if (entry.count >= long_count) *++word = entry.count;
      word += entry.count > 1;
      *word++ = entry.target;
      *head = std::min(entry.count, long_count) << count_shift | entry.history << history_shift |
              entry.symbol;
    }
    *head |= last_entry;
  }

  // Reads the interval with several symbols that starts at `position`, and moves that to its end.
  std::span<Entry> load(uint32_t& position, Entry* space) const {
    const uint32_t* word = &words_[position];
    for (Entry* entry = space;; ++entry) {
      const uint32_t head = *word++;
      uint32_t count = head >> count_shift;
      if (count == long_count) count = *word++;
      // For a count of 1 this reads the head again, and so never a word of another thread's.
      word += count > 1;
      *entry = {count, word[-1] & rank_mask, uint8_t(head),
                uint8_t(head >> history_shift & history_mask), false};
      position += count;
      if (head & last_entry) return {space, entry + 1};
    }
  }

 private:
  static constexpr int history_shift = 8, history_mask = 15, count_shift = 16;
  static constexpr uint32_t long_count = (1 << 14) - 1, last_entry = 1 << 15;
  std::vector<uint32_t> words_;
};

}  // namespace packscore::stc
