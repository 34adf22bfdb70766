#include "harness/process/disk_allowance.hpp"

#include <algorithm>
#include <cstring>

namespace packscore {
namespace {

constexpr uint64_t least_default_bytes = 1'000'000'000;
// Room for a 64-bit suffix array on disk, twice over, and a few copies of the data.
constexpr uint64_t default_bytes_per_byte = 20;
// More than a fast disk takes between two samples.
constexpr uint64_t most_reserve_bytes = 500'000'000;
constexpr uint64_t disk_bytes_per_printed_byte = 10;

// A command's input is among these, whether it is named to it or lies in its working folder.
uint64_t staged_bytes(const fs::path& scratch) {
  uint64_t bytes = 0;
  std::error_code error;
  for (const fs::path& folder : {scratch, scratch / "work"})
    for (const auto& entry : fs::directory_iterator(folder, error))
      if (fs::is_regular_file(entry.symlink_status(error))) bytes += entry.file_size(error);
  return bytes;
}

}  // namespace

DiskAllowance::DiskAllowance(const Limits& limits, const fs::path& scratch) {
  // A size from a ledger can be anything, and must not overflow here.
  const uint64_t data_bytes =
      std::min(std::max(staged_bytes(scratch), limits.output_bytes.value_or(0)), uint64_t(1) << 56);
  modest_bytes = 2 * data_bytes + 1'000'000;
  disk_bytes =
      limits.disk_bytes.value_or(least_default_bytes + default_bytes_per_byte * data_bytes);
  printed_bytes = disk_bytes / disk_bytes_per_printed_byte;
  reserve_bytes = std::min(fs::space(scratch).available / 4, most_reserve_bytes);
}

bool DiskAllowance::disk_is_to_blame(const Outcome& outcome, const fs::path& folder) const {
  if (outcome.status != Status::failed || outcome.over_disk_limit) return false;
  const uint64_t free_bytes = fs::space(folder).available;
  return free_bytes < 64 << 10 ||
         (free_bytes < modest_bytes && contains(outcome.log, strerror(ENOSPC)));
}

}  // namespace packscore
