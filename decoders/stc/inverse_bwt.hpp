// From a parsed BWT back to the text.
//
// The k-th occurrence of a symbol in the BWT is its k-th occurrence in the sorted column. That rank
// is the row of the suffix that starts one byte earlier, so following the ranks spells the text
// backwards. Each step is a cache miss. The text is therefore restored in several *segments* at
// once, whose misses overlap.
#pragma once

#include <bit>

#include "decoders/common/tasks.hpp"
#include "decoders/stc/interval_store.hpp"

namespace packscore::stc {

// There are up to 16 segments. Each costs a few bytes, so none is under 256 KiB.
constexpr int segment_count_bits = 4, least_segment_bits = 18;

inline int segment_shift(uint32_t size) {
  return std::max<int>(least_segment_bits, std::bit_width(size - 1) - segment_count_bits);
}
inline size_t segment_count(uint32_t size) { return ((size - 1) >> segment_shift(size)) + 1; }

// What the count coder starts from.
struct BwtRoot {
  SymbolCounts counts{};
  // The row of the suffix that starts each segment. The first is the primary row.
  std::vector<uint32_t> segment_rows;
};

inline Bytes invert_bwt(IntervalStore store, const FirstColumn& column,
                        std::span<const uint32_t> segment_rows, int threads = 1) {
  const uint32_t size = column.size(), primary_row = segment_rows[0];
  // Each word becomes the rank that its position maps to.
  SymbolCounts ranks;
  for (int symbol = 0; symbol < 256; ++symbol) ranks[symbol] = column.start(symbol);
  for (uint32_t position = 0; position < size; ++position) {
    const uint32_t word = store[position];
    store[position] =
        ranks[word >> rank_bits == lone_word ? word % 256 : column.symbol(word & rank_mask)]++;
  }
  // Each segment is walked backwards from the start of the next; the last, from the empty suffix.
  std::vector<uint32_t> positions;
  for (const uint32_t row : segment_rows.subspan(1))
    positions.push_back(position_of_rank(row - 1, primary_row));
  positions.push_back(0);
  Bytes text(size);
  const uint32_t segment_bytes = 1 << segment_shift(size);
  // Each thread walks an even share of the segments, from its own copy of their positions.
  const size_t shares = std::min<size_t>(threads, positions.size());
  run_tasks(shares, threads, [&](size_t share) {
    std::vector<uint32_t> own = positions;
    const size_t first = own.size() * share / shares, last = own.size() * (share + 1) / shares;
    const uint32_t end = std::min<size_t>(size, last * segment_bytes);
    for (uint32_t offset = std::min(size, segment_bytes); offset-- > 0;) {
      uint32_t* position = &own[first];
      for (uint32_t place = first * segment_bytes + offset; place < end;
           place += segment_bytes, ++position) {
        const uint32_t rank = store[*position];
        *position = position_of_rank(rank, primary_row);
        __builtin_prefetch(&store[*position]);
        text[place] = column.symbol(rank);
      }
    }
  });
  return text;
}

}  // namespace packscore::stc
