// How a command ended, and what it cost.
#pragma once

#include <cstdint>

namespace packscore {

enum class Status { ok, mismatch, failed, timeout, out_of_memory, blocked };

// One run of one command, with all its descendants.
struct Sample {
  double wall_s = 0;
  double cpu_s = 0;
  uint64_t peak_memory_bytes = 0;
};

}  // namespace packscore
