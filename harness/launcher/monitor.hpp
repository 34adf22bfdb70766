// Samples a running command, and ends it at a limit.
#pragma once

#include <poll.h>

#include "harness/launcher/disk_meter.hpp"
#include "harness/launcher/log_tail.hpp"
#include "harness/launcher/memory_files.hpp"
#include "harness/launcher/memory_meter.hpp"
#include "harness/launcher/output_meter.hpp"

namespace packscore {

class Monitor {
 public:
  Monitor(const Request& request, LogTail& log, MemoryFiles& memory_files)
      : request_(request),
        log_(log),
        memory_files_(memory_files),
        memory_(request.memory_bytes),
        disk_(request),
        output_(request) {
    if (request.isolation == Request::bubblewrap) private_dev_ = device_of("/dev");
  }

  // Until a limit is passed, the launcher's stdin closes, or `finished` does.
  void run(int finished, double start_s) {
    bool talkative = false;
    for (double next_s = start_s + interval_s; !verdict_;) {
      // Waking for each line of progress would slow the command, so a little output waits.
      std::array<pollfd, 3> watched{{{finished, POLLIN, 0},
                                     {STDIN_FILENO, POLLIN, 0},
                                     {talkative ? log_.read_end() : -1, POLLIN, 0}}};
      poll(watched.data(), watched.size(), std::max(0, int((next_s - clock_s()) * 1000) + 1));
      if (watched[0].revents != 0) return;
      const size_t printed = log_.drain();
      if (watched[1].revents != 0) verdict_ = "interrupted";
      if (clock_s() < next_s) continue;
      talkative = printed > talkative_bytes || log_.printed_bytes() > printed_ + talkative_bytes;
      printed_ = log_.printed_bytes();
      sample();
      judge(clock_s() - start_s, 0);
      next_s = clock_s() + interval_s;
    }
    kill_descendants();
  }

  // Once the whole tree has gone. `largest_bytes` is the kernel's peak for a single process.
  void finish(double wall_s, uint64_t largest_bytes) {
    log_.drain();
    output_.sample(true);
    disk_.sample(0, true);
    memory_.sample({}, memory_file_bytes({}));
    judge(wall_s, largest_bytes);
  }

  // The limit that was passed, or "interrupted"; null if neither.
  [[nodiscard]] const char* verdict() const { return verdict_; }
  [[nodiscard]] double cpu_s() const { return cpu_.cpu_s(); }
  [[nodiscard]] uint64_t peak_memory_bytes() const { return memory_.peak_bytes(); }
  [[nodiscard]] uint64_t peak_disk_bytes() const {
    return std::max(disk_.peak_bytes(), output_.peak_bytes());
  }

 private:
  static constexpr double interval_s = 0.010;
  static constexpr size_t talkative_bytes = 32 << 10;  // in one interval

  void sample() {
    output_.sample();
    if (!looks_.allows()) return;
    std::vector<Process> tree;
    uint64_t file_bytes = 0;
    uint64_t deleted_bytes = 0;
    looks_.spend_on([&] {
      tree = census_.take();
      cpu_.sample(tree);
      NamelessFiles nameless(tree, private_dev_, request_.shared_memory);
      deleted_bytes = total_of(nameless.disk_bytes);
      file_bytes = memory_file_bytes(std::move(nameless.memory_bytes));
    });
    memory_.sample(tree, file_bytes);
    disk_.sample(deleted_bytes);
  }

  uint64_t memory_file_bytes(std::map<ino_t, uint64_t> memfd_bytes) {
    memory_files_.measure(memfd_bytes);
    const uint64_t bytes = total_of(memfd_bytes);
    if (private_dev_) return bytes + space_at("/dev").used_bytes + system_v_bytes();
    return bytes + folder_bytes(request_.shared_memory);
  }

  void judge(double wall_s, uint64_t largest_bytes) {
    const auto check = [&](bool passed, const char* limit) {
      if (passed && !verdict_) verdict_ = limit;
    };
    check(output_.is_sure() && output_.peak_bytes() > request_.output_bytes, "output");
    check(std::max(memory_.peak_bytes(), largest_bytes) > request_.memory_bytes, "memory");
    check(peak_disk_bytes() > request_.disk_bytes, "disk");
    check(disk_.fills_disk(), "full");
    check(log_.printed_bytes() > request_.printed_bytes, "log");
    check(wall_s > request_.timeout_s, "timeout");
  }

  const Request& request_;
  LogTail& log_;
  MemoryFiles& memory_files_;
  std::optional<dev_t> private_dev_;  // under bubblewrap, /dev is a file system in memory
  Census census_;
  CpuMeter cpu_;
  MemoryMeter memory_;
  DiskMeter disk_;
  OutputMeter output_;
  Budget looks_{0.005, 0.004, 0.5};
  uint64_t printed_ = 0;
  const char* verdict_ = nullptr;
};

}  // namespace packscore
