// How many threads are worth starting.
#pragma once

#include <thread>
#if __linux__
#include <sched.h>
#endif

namespace packscore {

// The cores that this process may run on, which under taskset or a scheduler are fewer than the
// machine's.
inline int available_cores() {
#if __linux__
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
#else
  return std::thread::hardware_concurrency();
#endif
}

}  // namespace packscore
