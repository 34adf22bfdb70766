// Runs independent tasks side by side.
#pragma once

#include <algorithm>
#include <atomic>
#include <functional>
#include <future>
#include <vector>

namespace packscore {

// Calls `task` with each index under `count`, starting them in order. A task's exception is
// rethrown once all threads have stopped.
inline void run_tasks(size_t count, int threads, const std::function<void(size_t)>& task) {
  std::atomic<size_t> next = 0;
  const auto work = [&] {
    for (size_t index = next++; index < count; index = next++) task(index);
  };
  std::vector<std::future<void>> others;
  while (others.size() + 1 < std::min<size_t>(threads, count))
    others.push_back(std::async(work));  // if no thread can start, `get` does the work
  work();
  for (auto& other : others) other.get();
}

}  // namespace packscore
