// One line on stderr with the speed, the ratio so far and the time left.
#pragma once

#include <chrono>
#include <cstdint>
#include <mutex>
#include <optional>

namespace packscore {

// Whether stderr is a terminal on which a line can be drawn again. With TERM=dumb it is not.
bool can_redraw_progress();

class Progress {
 public:
  explicit Progress(bool shown) : shown_(shown) {}
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress();

  // Says that the original has at least this many bytes.
  void expect(uint64_t total_bytes);
  void add(int64_t raw_bytes, int64_t coded_bytes);

 private:
  using Clock = std::chrono::steady_clock;

  bool shown_;
  std::mutex mutex_;
  Clock::time_point start_ = Clock::now();
  Clock::time_point last_drawn_ = start_;
  uint64_t total_bytes_ = 0;
  int64_t raw_bytes_ = 0;
  int64_t coded_bytes_ = 0;
};

}  // namespace packscore
