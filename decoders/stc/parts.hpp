// Runs the count coder order by order, in *parts* that threads can take.
//
// A part has the contexts that start with some range of byte values, and its own model and range
// code. Within an order, no interval depends on another, so the parts work at once. They meet
// between orders, to hand over the boundaries that they have found for each other. The archive says
// how many parts there are, so the number of threads changes nothing.
#pragma once

#include <deque>
#include <utility>

#include "decoders/common/tasks.hpp"
#include "decoders/stc/context_parser.hpp"

namespace packscore::stc {

// Told now and then how many of a component's bytes are done. It may be empty.
using ProgressReport = std::function<void(size_t)>;

// An order with fewer boundaries takes less time than it does to start a thread.
constexpr size_t least_shared_words = 2048;

// There is a part for each of `predictors`. `bwt` is empty when decoding. Returns a store in which
// every word is a rank_word or a lone_word.
template <class Predictor>
IntervalStore parse_in_parts(std::deque<Predictor>& predictors, const FirstColumn& column,
                             uint32_t primary_row, ByteSpan bwt, int threads,
                             const ProgressReport& progress, size_t lanes = widest_lanes()) {
  IntervalStore store(column.size());
  std::deque<ContextParser<Predictor>> parts;
  for (Predictor& predictor : predictors)
    parts.emplace_back(predictor, column, primary_row, bwt, store, lanes);
  // A byte value goes to the part in whose even share of the ranks its middle lies.
  std::array<BoundaryQueue*, 256> owners;
  for (int symbol = 0; symbol < 256; ++symbol) {
    const uint64_t twice_middle = column.start(symbol) + column.start(symbol + 1);
    owners[symbol] = &parts[twice_middle * parts.size() / (2 * column.size() + 1)].queue;
  }

  parts[0].split_root();
  for (uint32_t order = 1;; ++order) {
    uint32_t mixed_intervals = 0, settled = 0;
    for (auto& part : parts) {
      mixed_intervals += part.mixed_intervals;
      settled += part.settled;
    }
    if (mixed_intervals == 0) return store;
    size_t words = 0;
    // The last to be handed over is taken first, so both loops run from the right.
    for (size_t group = symbol_groups; group-- > 0;) {
      uint64_t filled = 0;
      for (auto& part : parts) filled |= std::exchange(part.queue.filled[group], 0);
      while (filled != 0) {
        const int bit = 63 - std::countl_zero(filled), symbol = group * 64 + bit;
        filled ^= uint64_t{1} << bit;
        for (size_t i = parts.size(); i-- > 0;)
          words += parts[i].queue.hand_over(symbol, *owners[symbol]);
      }
    }
    require(words > 0 && order <= column.size(), "a component is not a BWT");
    const bool large = words >= least_shared_words;
    if (large && progress) progress(settled);
    run_tasks(parts.size(), large ? threads : 1, [&](size_t i) { parts[i].split_order(order); });
  }
}

}  // namespace packscore::stc
