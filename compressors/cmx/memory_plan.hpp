// How --max-memory is shared out.
#pragma once

#include "decoders/cmx/decoder.hpp"

namespace packscore::cmx {

constexpr uint64_t default_memory_bytes = 2ull << 30, best_memory_bytes = 3'000'000'000;
constexpr uint64_t most_memory_bytes = 8ull << 30;
// A slot, and its share of the table of matches.
constexpr uint64_t unit_bytes = slots_per_unit * (sizeof(Slot) + 1);

struct MemoryPlan {
  bool thorough = false;
  uint64_t max_memory_bytes = default_memory_bytes;

  [[nodiscard]] uint64_t least_bytes() const { return (thorough ? 256 : 128) << 20; }

  [[nodiscard]] int set_count() const { return max_memory_bytes < 512 << 20 ? 127 : max_sets; }

  // What is left after the program, and the weights and counters of every kind of data.
  [[nodiscard]] uint64_t spare_bytes() const {
    using namespace portable;
    constexpr uint64_t program_bytes = 16 << 20;
    const uint64_t unused_weights = sizeof(Mixer::weights) / max_sets * (max_sets - set_count());
    const uint64_t learner = sizeof(Learner) - unused_weights - (thorough ? 0 : sizeof(Network));
    return max_memory_bytes - program_bytes - sizeof(Contexts) - (byte_samples + 1) * learner;
  }

  // A longer input is cut into blocks, each of which starts to learn afresh.
  [[nodiscard]] uint64_t block_bytes() const { return spare_bytes() / 32; }

  // A block is held up to five times: as read, swapped, in the model, as its result, and coded.
  [[nodiscard]] int table_units(uint64_t raw_bytes) const {
    const uint64_t room = spare_bytes() - 5 * block_bytes();
    return int(std::min<uint64_t>(most_table_units(raw_bytes), room / unit_bytes));
  }
};

}  // namespace packscore::cmx
