#include "harness/process/disk_allowance.hpp"

#include <algorithm>
#include <cstring>

namespace packscore {
namespace {

constexpr uint64_t least_default_bytes = 1'000'000'000;
// Room for a 64-bit suffix array on disk, twice over, and a few copies of the data.
constexpr uint64_t default_bytes_per_byte = 20;
constexpr uint64_t build_default_bytes = 20'000'000'000;
constexpr uint64_t disk_bytes_per_printed_byte = 10;

}  // namespace

DiskAllowance::DiskAllowance(const Limits& limits, std::optional<uint64_t> data_bytes,
                             const fs::path& scratch) {
  // A size from a ledger can be anything, and must not overflow here.
  const uint64_t size = std::min(std::max(data_bytes.value_or(0), limits.output_bytes.value_or(0)),
                                 uint64_t(1) << 56);
  const bool is_build = !data_bytes && !limits.output_bytes;
  modest_bytes = 2 * size + 1'000'000;
  disk_bytes = limits.disk_bytes.value_or(
      is_build ? build_default_bytes : least_default_bytes + default_bytes_per_byte * size);
  printed_bytes = disk_bytes / disk_bytes_per_printed_byte;
  // Other rows and the ledger need room too.
  const uint64_t room = std::max<uint64_t>(fs::space(scratch).available / 4 * 3, modest_bytes);
  cut_to_fit = !limits.disk_bytes && room < disk_bytes;
  if (cut_to_fit) disk_bytes = room;
}

bool disk_is_full(const fs::path& folder, const std::string& log) {
  const fs::space_info space = fs::space(folder);
  const bool nearly = space.available < std::max<uint64_t>(64 << 20, space.capacity / 20);
  return space.available < 64 << 10 || (nearly && contains(log, strerror(ENOSPC)));
}

}  // namespace packscore
