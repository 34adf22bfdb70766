#include "harness/process/cores.hpp"

#include <sched.h>

#include <algorithm>
#include <array>
#include <mutex>

namespace packscore {
namespace {

std::mutex leases_mutex;
std::array<int, CPU_SETSIZE> leases_of_core{};

}  // namespace

CoreLease::CoreLease(int count) {
  cpu_set_t allowed{};
  if (count <= 0 || sched_getaffinity(0, sizeof allowed, &allowed) != 0) return;
  // Counting from the core that the scheduler chose spreads separate runs out too.
  const int first = std::max(sched_getcpu(), 0);
  for (int step = 0; step < CPU_SETSIZE; ++step)
    if (const int core = (first + step) % CPU_SETSIZE; CPU_ISSET(core, &allowed))
      cores_.push_back(core);
  const std::scoped_lock lock(leases_mutex);
  std::ranges::stable_sort(cores_, {}, [](int core) { return leases_of_core[core]; });
  cores_.resize(std::min<size_t>(cores_.size(), count));
  for (const int core : cores_) ++leases_of_core[core];
}

CoreLease::~CoreLease() {
  const std::scoped_lock lock(leases_mutex);
  for (const int core : cores_) --leases_of_core[core];
}

}  // namespace packscore
