// M03's recursive count coding, which the encoder and the decoder both run.
//
// The rows of the BWT matrix that start with the same k bytes are an *interval*: a context of order
// k. Of each interval, only the counts of its BWT symbols are known, and not their order. The whole
// BWT is the one interval of order 0. Each order then cuts the intervals into shorter ones, and
// count_model.hpp codes how each count divides at a cut. Once every interval holds one symbol, the
// BWT is known.
//
// Where to cut costs no bits. If the interval of a context w holds the symbol x, the rows that
// start with xw are an interval too, and the counts say where it starts: that is the entry's
// *target*. So when a cut of w leaves x on both sides, xw gains a *boundary* one order later, at
// the target plus the count on the left. An interval with several new boundaries is halved again
// and again.
#pragma once

#include <algorithm>
#include <array>

#include "decoders/common/bytes.hpp"
#include "decoders/stc/boundary_queue.hpp"
#include "decoders/stc/count_model.hpp"
#include "decoders/stc/interval_store.hpp"

namespace packscore::stc {

// One part of the count coder; parts.hpp runs them. Each fills whole cache lines.
template <class Predictor>
class alignas(64) ContextParser {
 public:
  BoundaryQueue queue;
  // Only their sums over all parts have a meaning.
  uint32_t mixed_intervals = 0;  // those with several symbols
  uint32_t settled = 0;          // positions in the other intervals

  // `bwt` is empty when decoding.
  ContextParser(Predictor& predictor, const FirstColumn& column, uint32_t primary_row, ByteSpan bwt,
                IntervalStore& store, size_t lanes)
      : model_(predictor, queue, lanes),
        column_(column),
        primary_row_(primary_row),
        bwt_(bwt),
        store_(store) {}

  // The first boundaries are where each symbol starts in the sorted column.
  void split_root() {
    Side whole{space_.data()};
    size_t children = 0;
    for (int symbol = 0; symbol < 256; ++symbol) {
      const uint32_t start = column_.start(symbol), count = column_.start(symbol + 1) - start;
      if (count == 0) continue;
      whole.add({count, start, uint8_t(symbol), 0, false});
      edges_[++children] = position(start);
    }
    split({whole.begin, whole.end}, 0, close_edges(children, column_.size(), true), 0, no_side);
  }

  // Applies the boundaries that have been handed to this part.
  void split_order(uint32_t order) {
    order_ = order;
    queue.start_order();
    BoundaryQueue::Batch batch;
    while (const size_t size = queue.take(batch)) {
      // Intervals are asked for some records ahead, so that their cache misses overlap the work.
      // Most records have two words.
      std::fill_n(&batch[size], lead_words + 1, record_flag);
      for (size_t i = 0; i < lead_words; ++i) fetch(batch[i]);
      for (const uint32_t* word = batch.data(); word < &batch[size]; word = apply(word)) {
        fetch(word[lead_words]);
        fetch(word[lead_words + 1]);
      }
    }
  }

 private:
  STC_INLINE void fetch(uint32_t word) {
    __builtin_prefetch(&store_[word & rank_mask]);
    if (!bwt_.empty()) __builtin_prefetch(&bwt_[word & rank_mask]);
  }

  [[nodiscard]] uint32_t position(uint32_t rank) const {
    return position_of_rank(rank, primary_row_);
  }

  // Ends the list of edges, and returns the number of children. An edge repeats only because the
  // primary row has no position, which is rare.
  size_t close_edges(size_t boundaries, uint32_t end, bool may_repeat) {
    edges_[boundaries + 1] = end;
    if (!may_repeat && edges_[boundaries] < end) return boundaries + 1;
    return std::unique(&edges_[0], &edges_[boundaries + 2]) - &edges_[1];
  }

  // Splits the interval of one record. Returns where the next record starts.
  const uint32_t* apply(const uint32_t* word) {
    const uint32_t start = position(*word++ & rank_mask), head = store_[start];
    if (head >> rank_bits != mixed_word) return pass_on(word, start, head);
    edges_[0] = start;
    size_t boundaries = 0;
    bool repeats = false;
    // A record's boundaries come in any order, so each is inserted in its place.
    do {
      size_t place = ++boundaries;
      const uint32_t edge = position(*word);
      for (; edges_[place - 1] > edge; --place) edges_[place] = edges_[place - 1];
      edges_[place] = edge;
      repeats |= edges_[place - 1] == edge;
    } while (*++word < record_flag);
    uint32_t end = start;
    const std::span<Entry> entries = store_.load(end, space_.data());
    --mixed_intervals;
    split(entries, 0, close_edges(boundaries, end, repeats), 0, no_side);
    return word;
  }

  // An interval with one symbol costs no bits, but its boundaries go on to the next order.
  const uint32_t* pass_on(const uint32_t* word, uint32_t start, uint32_t head) {
    // One position cannot be divided: the last rank leaves room for no boundary.
    const uint32_t target = head >> rank_bits == rank_word ? head & rank_mask : column_.size() - 1;
    Entry entry{0, target, column_.symbol(target), 0, false};
    do {
      // Such an interval does not know its end, so one boundary, beside the primary row, may lie
      // there. It does no harm.
      const uint32_t offset = position(*word) - start;
      if (offset > 0 && target + offset < column_.size()) queue.divide(entry, offset);
    } while (*++word < record_flag);
    return word;
  }

  // Divides `entries` among the children from `first` up to `last`.
  STC_INLINE void split(std::span<Entry> entries, size_t first, size_t last, uint32_t depth,
                        uint32_t side) {
    const uint32_t start = edges_[first];
    if (entries.size() == 1) {
      store_.store_uniform(start, entries[0]);
      settled += entries[0].count;
      while (++first < last) queue.divide(entries[0], edges_[first] - start);
    } else if (last - first == 1) {
      store_.store_mixed(start, entries);
      ++mixed_intervals;
    } else {
      halve(entries, first, last, depth, side);
    }
  }

  // Codes one cut, and then splits the left side before the right.
  void halve(std::span<Entry> entries, size_t first, size_t last, uint32_t depth, uint32_t side) {
    const uint32_t start = edges_[first], size = edges_[last] - start;
    // The inner edge nearest the middle; of two, the earlier.
    size_t middle = first + 1;
    while (edges_[middle] + edges_[middle + 1] - 2 * start < size) ++middle;
    const uint32_t left_size = edges_[middle] - start;
    if (!bwt_.empty()) count_left(entries, bwt_.subspan(start, size), left_size);
    // The right side's entries overwrite those that have been read.
    std::array<Entry, 256> left;
    Sides sides{{{left.data()}, {entries.data()}}};
    model_.divide(
        {{left_size, size - left_size}, {middle - first, last - middle}, order_, depth, side},
        entries, sides);
    split({sides[0].begin, sides[0].end}, first, middle, depth + 1, left_side);
    split({sides[1].begin, sides[1].end}, middle, last, depth + 1, right_side);
  }

  // For the encoder. It reads only the shorter side, or a long interval that sheds one row at a
  // time would take quadratic time.
  void count_left(std::span<const Entry> entries, ByteSpan symbols, uint32_t left_size) {
    const uint32_t from_right = -uint32_t(left_size > symbols.size() / 2);
    for (const Entry& entry : entries) model_.left_counts[entry.symbol] = entry.count & from_right;
    const uint8_t* symbol = symbols.data() + (left_size & from_right);
    for (size_t n = std::min<size_t>(left_size, symbols.size() - left_size); n > 0; --n)
      model_.left_counts[*symbol++] += from_right | 1;
  }

  CountModel<Predictor> model_;
  const FirstColumn& column_;
  uint32_t primary_row_;
  ByteSpan bwt_;
  IntervalStore& store_;
  uint32_t order_ = 0;
  // The interval that is being split.
  std::array<Entry, 256> space_{};
  // The positions at which its children start and end.
  std::array<uint32_t, max_boundaries + 2> edges_{};
};

}  // namespace packscore::stc
