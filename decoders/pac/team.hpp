// Threads that share the short phases of a step.
#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>
#include <functional>
#include <thread>

namespace packscore::pac {

// Each thread has its own part of a job, so the same data stays in the same core's cache. The
// caller takes any part whose thread has not begun, so a busy machine delays it little.
struct Team {
  int parts;
  std::deque<std::atomic<int>> ready;  // for each part: 1 while it waits to be taken
  std::atomic<int> left, stop;
  std::function<void(int)> job;
  std::mutex mutex;
  std::condition_variable changed;
  std::deque<std::thread> threads;

  explicit Team(int count) : parts(count), ready(count) {
    try {
      for (int part = 1; part < parts; ++part)
        threads.emplace_back([this, part] {
          for (; !stop; take(part)) wait([&] { return ready[part] || stop; });
        });
    } catch (const std::exception&) {
      // The caller does the parts of threads that could not start.
    }
  }

  ~Team() {
    stop = 1;
    notify();
    for (auto& thread : threads) thread.join();
  }

  // Calls `task(part)` once for every part.
  void run(auto task) {
    job = task;
    left = parts;
    for (int part = 0; part < parts; ++part) ready[part] = 1;
    notify();
    for (int part = 0; part < parts; ++part) take(part);
    wait([&] { return !left; });
  }

  void take(int part) {
    if (!ready[part].exchange(0)) return;
    job(part);
    if (!--left) notify();
  }

  void notify() {
    std::unique_lock lock(mutex);
    changed.notify_all();
  }

  // Spins for about 50 microseconds, which outlasts most waits on an idle machine, then sleeps.
  void wait(auto done) {
    for (int i = 0; i < 30000; ++i)
      if (done()) return;
    std::unique_lock lock(mutex);
    changed.wait(lock, done);
  }
};

}  // namespace packscore::pac
