// How --max-memory is shared out.
#pragma once

#include <algorithm>
#include <bit>

#include "decoders/x3/mixing_model.hpp"

namespace packscore::x3 {

constexpr uint64_t least_max_memory_bytes = 1 << 20, default_max_memory_bytes = 256 << 20;

// The dictionary takes under a third of the limit. The rest goes first to the window search and the
// sample that it reads, and, once those are freed, to the context tables.
struct MemoryPlan {
  uint64_t max_memory_bytes = default_max_memory_bytes;

  // For the fragments' lengths added up. At worst one byte costs 96 in a trie that is doubling,
  // and a two-byte fragment 200 more in its tree node, its weights and its copies.
  [[nodiscard]] uint64_t dictionary_bytes() const { return max_memory_bytes / 1024; }

  // The search takes 96 bytes for each byte of a window, rounded up to a power of two.
  [[nodiscard]] uint64_t window_bytes() const { return std::bit_floor(max_memory_bytes / 256); }

  [[nodiscard]] uint64_t sample_bytes() const { return max_memory_bytes / 8; }

  // A bucket and its entry among the repeats take 36 bytes. A small input gets a bucket for each
  // byte. A large one gets fewer, as a table twice the size gains under 1% but takes 12% longer.
  [[nodiscard]] int table_bits(uint64_t raw_bytes) const {
    const uint64_t wanted = std::max(std::min<uint64_t>(raw_bytes, 1 << 19), raw_bytes / 32);
    const int affordable = std::bit_width(max_memory_bytes / 64) - 1;
    return std::clamp(std::min<int>(std::bit_width(wanted - 1), affordable), min_table_bits,
                      max_table_bits);
  }
};

}  // namespace packscore::x3
