// Threads that share the short phases of a step.
//
// A step has three phases of some tens of microseconds each, which is too short to wake a thread
// for. So a waiting thread spins for a while before it sleeps. Each thread has its own part of
// every job, so the same data stays in the same core's cache. The caller takes any part whose
// thread has not begun, so a busy machine delays it little.
#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <thread>

namespace packscore::pac {

// About 50 microseconds, which outlasts most waits on an idle machine.
constexpr int spins_before_sleep = 30000;

class Team {
 public:
  const int parts;  // of a job; the first is the caller's

  explicit Team(int count) : parts(count), waiting_(count) {
    try {
      for (int part = 1; part < parts; ++part)
        threads_.emplace_back([this, part] {
          for (; !stopping_; take(part)) wait_until([&] { return waiting_[part] || stopping_; });
        });
    } catch (const std::exception&) {
      // The caller does the parts of threads that could not start.
    }
  }

  ~Team() {
    stopping_ = true;
    wake_all();
    for (std::thread& thread : threads_) thread.join();
  }

  // Calls `task(part)` once for every part, and returns when all are done.
  void run(auto task) {
    job_ = task;
    unfinished_ = parts;
    for (int part = 0; part < parts; ++part) waiting_[part] = true;
    wake_all();
    for (int part = 0; part < parts; ++part) take(part);
    wait_until([&] { return unfinished_ == 0; });
  }

 private:
  // Does a part, unless another thread has taken it.
  void take(int part) {
    if (!waiting_[part].exchange(false)) return;
    job_(part);
    if (--unfinished_ == 0) wake_all();
  }

  // The lock keeps this from falling between a sleeper's last look and its sleep.
  void wake_all() {
    const std::unique_lock lock(mutex_);
    changed_.notify_all();
  }

  void wait_until(auto done) {
    for (int i = 0; i < spins_before_sleep; ++i)
      if (done()) return;
    std::unique_lock lock(mutex_);
    changed_.wait(lock, done);
  }

  std::deque<std::atomic<bool>> waiting_;  // for each part, whether it has yet to be taken
  std::atomic<int> unfinished_;
  std::atomic<bool> stopping_;
  std::function<void(int)> job_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<std::thread> threads_;
};

}  // namespace packscore::pac
