// A component is one byte string, coded as its BWT with range codes and models of its own.
//
// Its code starts with the *root*: the rows from which the BWT is inverted, and the count of each
// byte value. All the rest says how those counts divide, which context_parser.hpp reads.
#pragma once

#include "decoders/common/range_decoder.hpp"
#include "decoders/stc/inverse_bwt.hpp"
#include "decoders/stc/network.hpp"
#include "decoders/stc/parts.hpp"

namespace packscore::stc {

// A count's highest bit has a number of 5 bits, which are decisions in a binary tree. Its nodes are
// the first contexts. Four more are for whether a value occurs, by whether the two before did.
constexpr int count_width_bits = 5, width_nodes = 1 << count_width_bits;
constexpr int root_contexts = width_nodes + 4;
constexpr int even_chance = 32768;

inline void code_root(auto& coder, BwtRoot& root, uint32_t size) {
  // No segment starts at row 0, which is the empty suffix.
  root.segment_rows.resize(segment_count(size));
  for (uint32_t& row : root.segment_rows) row = coder.uniform(size, row - 1) + 1;
  // A context predicts by the counts of its earlier decisions, each plus a half.
  std::array<std::array<uint32_t, 2>, root_contexts> seen{};
  const auto decide = [&](size_t context, bool value) {
    auto& [no, yes] = seen[context];
    value = coder.bit((yes * 2 + 1) * even_chance / (no + yes + 1), value);
    ++seen[context][value];
    return value;
  };
  // The counts come by rising byte value, until they add up to the size.
  uint32_t present = 0;  // a bit for each of the last two values
  for (uint32_t& count : root.counts) {
    if (size == 0) break;
    present = present % 2 * 2 + decide(width_nodes + present, count > 0);
    if (present % 2 == 0) continue;
    uint32_t node = 1;
    for (int bit = count_width_bits - 1; bit >= 0; --bit)
      node = node * 2 + decide(node, (std::bit_width(count) - 1) >> bit & 1);
    // The bits below the highest are one uniform value.
    const uint32_t least = 1U << node % width_nodes;
    require(least <= size, "a component's counts exceed its length");
    count = least + coder.uniform(std::min(least, size - least + 1), count - least);
    size -= count;
  }
  require(size == 0, "a component's counts fall short of its length");
}

// `size` is not 0. The code of each part but the last has its length before it, as a varint. The
// root is at the start of the first.
inline Bytes decode_component(ByteSpan coded, uint32_t size, size_t part_count, int threads,
                              const ProgressReport& progress) {
  ByteReader reader{coded};
  std::deque<Network<RangeDecoder>> networks;
  while (networks.size() < part_count) {
    const bool last = networks.size() + 1 == part_count;
    networks.emplace_back(RangeDecoder(last ? reader.rest : reader.take(reader.varint())),
                          starting_weights(), part_count > 1);
  }
  BwtRoot root;
  code_root(networks[0].coder, root, size);
  const FirstColumn column(root.counts);
  return invert_bwt(parse_in_parts(networks, column, root.segment_rows[0], {}, threads, progress),
                    column, root.segment_rows, threads);
}

}  // namespace packscore::stc
