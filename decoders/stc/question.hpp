// What the count model asks of the network: one bounded number, and the features that predict it.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace packscore::stc {

// How many values each feature takes. CountModel::code_count makes them, in this order.
constexpr std::array<size_t, 12> feature_sizes{
    48,   // the symbol's count, and which sides are too small for it
    21,   // the smaller side's share of the room
    24,   // the count that this share would give
    27,   // the children on each side, and the depth of the split
    48,   // how these occurrences fared at their last two splits
    25,   // the outcomes of the two symbols before
    17,   // the pull of the trend
    16,   // the order
    16,   // the room that other symbols take
    24,   // how many symbols are left, and the next one's count
    25,   // how often this symbol has lately kept to one side
    256,  // the symbol
};
constexpr size_t feature_count = feature_sizes.size();

// Each value of each feature owns one row of weights. The last entry is the number of such rows.
constexpr auto first_rows = [] {
  std::array<size_t, feature_count + 1> rows{};
  for (size_t i = 0; i < feature_count; ++i) rows[i + 1] = rows[i] + feature_sizes[i];
  return rows;
}();

// The answer lies in 0..span, and would be near `centre` if the symbols were in random order.
struct Question {
  std::array<uint32_t, feature_count> features;
  uint32_t span;
  float centre;
};

}  // namespace packscore::stc
