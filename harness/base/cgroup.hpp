// The limits that a container or a batch system has put on this process.
#pragma once

#include <optional>

#include "harness/base/files.hpp"

namespace packscore {

struct GroupLimits {
  std::optional<double> cores;  // its share of CPU time, which need not be whole
  std::optional<uint64_t> memory_bytes;
};

// The tightest limits of its control groups, version 1 or 2, and of all groups above them.
// `root` holds proc and sys.
GroupLimits read_group_limits(const fs::path& root = "/");

}  // namespace packscore
