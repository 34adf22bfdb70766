#include "compressors/common/progress.hpp"

#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <string_view>

namespace packscore {

bool can_redraw_progress() {
  const char* terminal = std::getenv("TERM");
  return isatty(STDERR_FILENO) && !(terminal && std::string_view(terminal) == "dumb");
}

Progress::~Progress() {
  if (last_drawn_ != start_) fputs("\r\033[K", stderr);
}

void Progress::expect(uint64_t total_bytes) {
  const std::lock_guard lock(mutex_);
  total_bytes_ = std::max(total_bytes_, total_bytes);
}

void Progress::add(int64_t raw_bytes, int64_t coded_bytes) {
  if (!shown_) return;
  const std::lock_guard lock(mutex_);
  raw_bytes_ += raw_bytes;
  coded_bytes_ += coded_bytes;
  const auto now = Clock::now();
  if (now - last_drawn_ < std::chrono::milliseconds(250) || raw_bytes_ <= 0) return;
  last_drawn_ = now;
  const auto done = double(raw_bytes_);
  const double total = std::max(done, double(total_bytes_));
  const double bytes_per_s = done / std::chrono::duration<double>(now - start_).count();
  const auto left_s = long((total - done) / bytes_per_s);
  fprintf(stderr, "\r%5.1f%%  %.1f KB/s", 100 * done / total, bytes_per_s / 1000);
  if (coded_bytes_ > 0) fprintf(stderr, "  ratio %.3f", done / double(coded_bytes_));
  fprintf(stderr, "  %ld:%02ld:%02ld left\033[K", left_s / 3600, left_s / 60 % 60, left_s % 60);
}

}  // namespace packscore
