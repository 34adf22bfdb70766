// The descendants of this process, as /proc shows them.
#pragma once

#include <dirent.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <map>
#include <vector>

namespace packscore {

struct Process {
  int id = 0;
  int parent = 0;
  uint64_t cpu_ticks = 0;
  uint64_t resident_bytes = 0;
};

// Empty if the process has gone or may not be read.
inline std::array<char, 1024> read_proc(int id, const char* name) {
  std::array<char, 1024> text{};
  snprintf(text.data(), text.size(), "/proc/%d/%s", id, name);
  FILE* file = fopen(text.data(), "re");
  text[file ? fread(text.data(), 1, text.size() - 1, file) : 0] = '\0';
  if (file) fclose(file);
  return text;
}

inline std::vector<Process> descendants() {
  std::multimap<int, Process> by_parent;
  DIR* folder = opendir("/proc");
  while (const dirent* entry = folder ? readdir(folder) : nullptr) {
    Process process{atoi(entry->d_name)};
    if (process.id == 0) continue;
    const auto stat = read_proc(process.id, "stat");
    const char* after_name = strrchr(stat.data(), ')');
    unsigned long user = 0;
    unsigned long system = 0;
    unsigned long pages = 0;
    // Fields 4, 14, 15 and 24 of proc(5).
    const char* layout =
        ") %*s %d %*s %*s %*s %*s %*s %*s %*s %*s %*s %lu %lu %*s %*s %*s %*s %*s %*s %*s %*s %lu";
    if (!after_name || sscanf(after_name, layout, &process.parent, &user, &system, &pages) != 4)
      continue;
    process.cpu_ticks = user + system;
    process.resident_bytes = pages * sysconf(_SC_PAGESIZE);
    by_parent.emplace(process.parent, process);
  }
  if (folder) closedir(folder);

  std::vector<Process> found;
  const auto adopt = [&](int parent) {
    while (auto child = by_parent.extract(parent)) found.push_back(child.mapped());
  };
  adopt(getpid());
  for (size_t next = 0; next < found.size();) adopt(found[next++].id);
  return found;
}

inline void kill_descendants() {
  // As the first process of a sandbox, this reaches all the others at once, however fast they fork.
  if (getpid() == 1) return void(kill(-1, SIGKILL));
  for (const Process& process : descendants()) kill(process.id, SIGKILL);
}

// What sampling adds to the kernel's counters, which know only the largest single process and
// lose the children of a parent that ignores SIGCHLD.
class ProcessTree {
 public:
  void sample() {
    std::vector<Process> settled;
    std::map<int, uint64_t> ticks;
    uint64_t resident_bytes = 0;
    for (const Process& process : descendants()) {
      ticks[process.id] = process.cpu_ticks;
      peak_bytes_ = std::max(peak_bytes_, process.resident_bytes);
      // Between vfork and exec a child shows all its parent's memory, so it counts from its
      // second sample on.
      if (live_ticks_.erase(process.id) == 0) continue;
      settled.push_back(process);
      resident_bytes += process.resident_bytes;
    }
    for (const auto& [id, last_seen] : live_ticks_) ended_ticks_ += last_seen;
    live_ticks_ = std::move(ticks);
    if (resident_bytes <= peak_bytes_) return;
    uint64_t shared_once_bytes = 0;
    for (const Process& process : settled) shared_once_bytes += proportional_bytes(process);
    peak_bytes_ = std::max(peak_bytes_, shared_once_bytes);
  }

  [[nodiscard]] uint64_t peak_bytes() const { return peak_bytes_; }

  [[nodiscard]] double cpu_s() const {
    uint64_t ticks = ended_ticks_;
    for (const auto& [id, last_seen] : live_ticks_) ticks += last_seen;
    return double(ticks) / double(sysconf(_SC_CLK_TCK));
  }

 private:
  // Pages that several processes share count once over all of them.
  static uint64_t proportional_bytes(const Process& process) {
    errno = 0;
    const auto rollup = read_proc(process.id, "smaps_rollup");
    if (const char* line = strstr(rollup.data(), "\nPss:"))
      return strtoull(line + 5, nullptr, 10) * 1024;
    return errno == EACCES ? process.resident_bytes : 0;
  }

  uint64_t peak_bytes_ = 0;
  uint64_t ended_ticks_ = 0;
  std::map<int, uint64_t> live_ticks_;
};

}  // namespace packscore
