// How much a command may write.
#pragma once

#include "harness/process/workspace.hpp"

namespace packscore {

struct DiskAllowance {
  DiskAllowance(const Limits& limits, const fs::path& scratch);

  uint64_t disk_bytes = 0;
  uint64_t printed_bytes = 0;
  // If the disk fills before a command has used this much, the disk is to blame.
  uint64_t modest_bytes = 0;
  // A command that has used more must leave this much free, for other rows and the ledger.
  uint64_t reserve_bytes = 0;

  // Whether a command that failed did so because the disk has no room even for modest use. It may
  // have removed its partial output before it ended.
  [[nodiscard]] bool disk_is_to_blame(const Outcome& outcome, const fs::path& folder) const;
};

}  // namespace packscore
