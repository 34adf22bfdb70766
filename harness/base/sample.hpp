// How a command ended, and what it cost.
#pragma once

#include <algorithm>
#include <cstdint>

namespace packscore {

enum class Status { ok, mismatch, failed, timeout, out_of_memory, blocked };

// One run of one command, with all its descendants.
struct Sample {
  double wall_s = 0;
  double cpu_s = 0;
  uint64_t peak_memory_bytes = 0;
};

// Of two commands that ran one after the other.
inline Sample combined(const Sample& first, const Sample& second) {
  return {first.wall_s + second.wall_s, first.cpu_s + second.cpu_s,
          std::max(first.peak_memory_bytes, second.peak_memory_bytes)};
}

}  // namespace packscore
