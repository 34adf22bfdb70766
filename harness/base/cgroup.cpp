#include "harness/base/cgroup.hpp"

#include <algorithm>
#include <cstdlib>

#include "harness/base/error.hpp"
#include "harness/base/text.hpp"

namespace packscore {
namespace {

std::string text_or_nothing(const fs::path& path) {
  try {
    return read_file(path);
  } catch (const Failure&) {
    return "";
  }
}

// "max" and -1 mean no limit, and so does a number near 2^63.
std::optional<uint64_t> limit_in(const std::string& text) {
  const long long value = std::strtoll(text.c_str(), nullptr, 10);
  return value > 0 && value < 1LL << 62 ? std::optional<uint64_t>(value) : std::nullopt;
}

template <class T>
void tighten(std::optional<T>& limit, const std::optional<T>& other) {
  if (other) limit = std::min(limit.value_or(*other), *other);
}

std::optional<double> share_of(const std::string& quota, const std::string& period) {
  if (!limit_in(quota) || !limit_in(period)) return std::nullopt;
  return double(*limit_in(quota)) / double(*limit_in(period));
}

void tighten_by_group(GroupLimits& limits, const fs::path& group) {
  const auto text = [&](const char* name) { return text_or_nothing(group / name); };
  const std::string quota_and_period = text("cpu.max");
  tighten(limits.cores,
          share_of(quota_and_period, quota_and_period.substr(quota_and_period.find(' ') + 1)));
  tighten(limits.cores, share_of(text("cpu.cfs_quota_us"), text("cpu.cfs_period_us")));
  for (const char* name : {"memory.max", "memory.limit_in_bytes"})
    tighten(limits.memory_bytes, limit_in(text(name)));
}

}  // namespace

GroupLimits read_group_limits(const fs::path& root) {
  GroupLimits limits;
  // A line is "ID:CONTROLLERS:PATH". Version 2 names no controllers.
  for (const std::string& line : split(text_or_nothing(root / "proc/self/cgroup"), '\n')) {
    const Strings parts = split(line, ':');
    if (parts.size() < 3) continue;
    const fs::path path = line.substr(parts[0].size() + parts[1].size() + 2);
    // A container may see its own group at the top, and then the folders below are missing.
    fs::path group = root / "sys/fs/cgroup" / parts[1];
    tighten_by_group(limits, group);
    for (const fs::path& step : path.relative_path()) tighten_by_group(limits, group /= step);
  }
  return limits;
}

}  // namespace packscore
