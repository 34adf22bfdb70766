#include "harness/run/load.hpp"

#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <fstream>
#include <sstream>
#include <string>

namespace packscore {
namespace {

constexpr double load_window_s = 0.25;
// What rounding to ticks can add to the others' time.
constexpr double load_rounding_s = 0.02;

double used_s(int who) {
  rusage usage{};
  getrusage(who, &usage);
  return double(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
         double(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) / 1e6;
}

LoadReading read_load() {
  const auto now = std::chrono::steady_clock::now().time_since_epoch();
  LoadReading reading{std::chrono::duration<double>(now).count(), 0,
                      used_s(RUSAGE_SELF) + used_s(RUSAGE_CHILDREN)};
  cpu_set_t usable;
  if (sched_getaffinity(0, sizeof usable, &usable) != 0) return reading;
  std::ifstream stat("/proc/stat");
  std::string line;
  std::getline(stat, line);  // the sum of all cores
  while (std::getline(stat, line) && line.starts_with("cpu")) {
    size_t core = 0;
    double user = 0, nice = 0, system = 0, idle = 0, iowait = 0, irq = 0, softirq = 0, steal = 0;
    std::istringstream(line.substr(3)) >> core >> user >> nice >> system >> idle >> iowait >> irq >>
        softirq >> steal;
    if (!CPU_ISSET(core, &usable) || user + idle == 0) continue;
    reading.worked_s +=
        (user + nice + system + irq + softirq + steal) / double(sysconf(_SC_CLK_TCK));
    ++reading.cores;
  }
  return reading;
}

}  // namespace

std::optional<bool> busy_between(const LoadReading& start, const LoadReading& end) {
  if (start.cores == 0 || start.cores != end.cores) return std::nullopt;
  const double others_s = (end.worked_s - start.worked_s) - (end.own_s - start.own_s);
  // On a single core, another program gets just half.
  const double busy_cores = end.cores == 1 ? 0.25 : std::max(0.5, end.cores / 10.0);
  return others_s > busy_cores * (end.clock_s - start.clock_s) + load_rounding_s;
}

LoadWatch::LoadWatch() : earlier_(read_load()), later_(earlier_) {}

LoadReading LoadWatch::read() {
  const std::lock_guard lock(mutex_);
  const LoadReading now = read_load();
  if (now.clock_s - later_.clock_s >= load_window_s) {
    earlier_ = later_;
    later_ = now;
  }
  return now;
}

std::optional<bool> LoadWatch::busy_since(const LoadReading& start) {
  const LoadReading now = read();
  const std::lock_guard lock(mutex_);
  return busy_between(now.clock_s - start.clock_s >= load_window_s ? start : earlier_, now);
}

LoadWatch& load_watch() {
  static LoadWatch watch;
  return watch;
}

}  // namespace packscore
