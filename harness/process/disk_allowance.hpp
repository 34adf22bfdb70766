// How much a command may write.
#pragma once

#include "harness/process/workspace.hpp"

namespace packscore {

struct DiskAllowance {
  // `data_bytes` is the size of the command's input. A build has none.
  DiskAllowance(const Limits& limits, std::optional<uint64_t> data_bytes, const fs::path& scratch);

  uint64_t disk_bytes = 0;
  uint64_t printed_bytes = 0;
  // If the disk fills before a command has used this much, the disk is to blame.
  uint64_t modest_bytes = 0;
  bool cut_to_fit = false;  // `disk_bytes` is less than the default, for want of room
};

// Whether a command may have failed for want of room. It may remove its partial output before it
// ends, so if it complains, a disk that is nearly full is enough.
bool disk_is_full(const fs::path& folder, const std::string& log);

}  // namespace packscore
