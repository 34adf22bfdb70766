#pragma once

#include <atomic>
#include <functional>
#include <future>
#include <vector>

namespace packscore {

// Calls `work` with each number under `count`, in order, on up to `threads` threads, of which the
// caller's is one. After an exception no more calls start, and it is thrown when all have ended.
inline void share_work(size_t count, size_t threads, const std::function<void(size_t)>& work) {
  std::atomic<size_t> next = 0;
  const auto worker = [&] {
    try {
      for (size_t i = 0; (i = next++) < count;) work(i);
    } catch (...) {
      next = count;
      throw;
    }
  };
  std::vector<std::future<void>> others;
  for (size_t i = 1; i < threads && i < count; ++i)
    others.push_back(std::async(std::launch::async, worker));
  worker();
  for (std::future<void>& other : others) other.get();
}

}  // namespace packscore
