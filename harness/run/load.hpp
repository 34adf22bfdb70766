// Noticing that other programs keep the machine busy, which makes times long.
#pragma once

#include <mutex>
#include <optional>

namespace packscore {

// Running totals, in seconds, for the cores that this process may use.
struct LoadReading {
  double clock_s = 0;
  double worked_s = 0;  // by any program, or taken away by a virtual machine's host
  double own_s = 0;     // by this process and the commands that it has waited for
  int cores = 0;        // 0 where the kernel does not tell
};

// Whether others took half a core between the two, or a tenth of the cores if that is more.
std::optional<bool> busy_between(const LoadReading& start, const LoadReading& end);

// The kernel counts in ticks of 10 ms. So a short row is judged with the moments before it.
class LoadWatch {
 public:
  LoadWatch();
  [[nodiscard]] LoadReading read();
  [[nodiscard]] std::optional<bool> busy_since(const LoadReading& start);

 private:
  std::mutex mutex_;
  LoadReading earlier_;
  LoadReading later_;
};

// The one watch of this process. The first call starts it.
LoadWatch& load_watch();

}  // namespace packscore
