// A container's limits, read from mock files.
#include "harness/base/cgroup.hpp"

#include <doctest/doctest.h>

#include <map>

namespace packscore {
namespace {

GroupLimits limits_of(const std::string& groups, const std::map<std::string, std::string>& files) {
  const TempFolder root;
  write_file(root.path() / "proc/self/cgroup", groups);
  for (const auto& [name, text] : files)
    write_file(root.path() / "sys/fs/cgroup" / name, text + "\n");
  return read_group_limits(root.path());
}

TEST_CASE("a container with its own group at the top has that group's limits") {
  const GroupLimits limits =
      limits_of("0::/\n", {{"cpu.max", "150000 100000"}, {"memory.max", "536870912"}});
  CHECK(limits.cores == 1.5);
  CHECK(limits.memory_bytes == 536870912U);
}

TEST_CASE("the tightest limit on the way up counts, and a neighbour's does not") {
  const GroupLimits limits = limits_of("0::/jobs/a:1\n", {{"jobs/cpu.max", "200000 100000"},
                                                          {"jobs/memory.max", "9000"},
                                                          {"jobs/a:1/cpu.max", "max 100000"},
                                                          {"jobs/a:1/memory.max", "5000"},
                                                          {"jobs/b/memory.max", "10"}});
  CHECK(limits.cores == 2.0);
  CHECK(limits.memory_bytes == 5000U);
}

TEST_CASE("version 1 is read, also where the path is the host's and the files the container's") {
  const GroupLimits limits = limits_of("4:memory:/docker/abc\n3:cpu,cpuacct:/docker/abc\n",
                                       {{"cpu,cpuacct/cpu.cfs_quota_us", "50000"},
                                        {"cpu,cpuacct/cpu.cfs_period_us", "100000"},
                                        {"memory/memory.limit_in_bytes", "4096"}});
  CHECK(limits.cores == 0.5);
  CHECK(limits.memory_bytes == 4096U);
}

TEST_CASE("each way of saying that there is no limit gives none") {
  const GroupLimits limits = limits_of("4:memory:/\n3:cpu:/\n0::/\nnonsense\n",
                                       {{"cpu/cpu.cfs_quota_us", "-1"},
                                        {"cpu/cpu.cfs_period_us", "100000"},
                                        {"memory/memory.limit_in_bytes", "9223372036854771712"},
                                        {"cpu.max", "max 100000"},
                                        {"memory.max", "max"}});
  CHECK(!limits.cores);
  CHECK(!limits.memory_bytes);
  CHECK(!read_group_limits("/nonexistent").cores);
}

}  // namespace
}  // namespace packscore
