// A component is one byte string, coded as its BWT.
#pragma once

#include "decoders/common/range_decoder.hpp"
#include "decoders/stc/context_parser.hpp"
#include "decoders/stc/inverse_bwt.hpp"
#include "decoders/stc/network.hpp"

namespace packscore::stc {

// Codes each count as its bit width, by adaptive decisions, and then its lower bits plainly.
inline void code_root(auto& coder, BwtRoot& root, uint32_t size) {
  root.segment_rows.resize(segment_count(size));
  for (uint32_t& row : root.segment_rows) row = coder.uniform(size, row - 1) + 1;
  std::array<std::array<uint32_t, 2>, 36> seen{};
  const auto decide = [&](size_t context, bool value) {
    auto& [no, yes] = seen[context];
    value = coder.bit((yes * 2 + 1) * 32768 / (no + yes + 1), value);
    ++seen[context][value];
    return value;
  };
  uint32_t present = 0;
  for (uint32_t& count : root.counts) {
    if (size == 0) break;
    present = present % 2 * 2 + decide(32 + present, count > 0);
    if (present % 2 == 0) continue;
    uint32_t node = 1;
    for (int bit = 4; bit >= 0; --bit)
      node = node * 2 + decide(node, (std::bit_width(count) - 1) >> bit & 1);
    const uint32_t least = 1U << node % 32;
    require(least <= size, "a component's counts exceed its length");
    count = least + coder.uniform(std::min(least, size - least + 1), count - least);
    size -= count;
  }
  require(size == 0, "a component's counts fall short of its length");
}

// `size` is not 0.
inline Bytes decode_component(ByteSpan coded, uint32_t size, const ProgressReport& progress = {}) {
  RangeDecoder coder(coded);
  BwtRoot root;
  code_root(coder, root, size);
  const FirstColumn column(root.counts);
  Network network(coder, starting_weights());
  IntervalStore store = ContextParser(network, column, root.segment_rows[0], {}).parse(progress);
  return invert_bwt(std::move(store), column, root.segment_rows);
}

}  // namespace packscore::stc
