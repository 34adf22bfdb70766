// The descendants of this process, as /proc shows them.
#pragma once

#include <algorithm>
#include <csignal>
#include <map>
#include <optional>
#include <set>
#include <vector>

#include "harness/launcher/system.hpp"

namespace packscore {

struct Process {
  int id = 0;
  int parent = 0;
  int group = 0;
  bool forked = false;  // it has run no program of its own, so it may share its parent's pages
  uint64_t cpu_ticks = 0;
};

inline std::optional<Process> read_process(int id) {
  const std::string stat = read_proc(id, "stat");
  const size_t after_name = stat.rfind(')');
  Process process{id};
  unsigned flags = 0;
  unsigned long user = 0;
  unsigned long system = 0;
  // Fields 4, 5, 9, 14 and 15 of proc(5).
  if (after_name == std::string::npos ||
      sscanf(&stat[after_name], ") %*s %d %d %*s %*s %*s %u %*s %*s %*s %*s %lu %lu",
             &process.parent, &process.group, &flags, &user, &system) != 5)
    return std::nullopt;
  constexpr unsigned forked_without_exec = 0x40;
  process.forked = flags & forked_without_exec;
  process.cpu_ticks = user + system;
  return process;
}

// `id` may be a thread's.
inline bool is_descendant(int id) {
  for (auto process = read_process(id); process; process = read_process(process->parent))
    if (process->parent == getpid()) return true;
  return false;
}

// Without a PID namespace /proc lists the whole machine, so strangers are read only once.
class Census {
 public:
  std::vector<Process> take() {
    std::multimap<int, Process> by_parent;
    std::set<int> strangers{0, getpid()};
    for_each_entry(AT_FDCWD, "/proc", [&](int, const char* name) {
      const int id = atoi(name);
      if (id == 0 || id == getpid()) return;
      if (strangers_.contains(id))
        strangers.insert(id);
      else if (const auto process = read_process(id))
        by_parent.emplace(process->parent, *process);
    });
    std::vector<Process> found;
    const auto adopt = [&](int parent) {
      while (auto child = by_parent.extract(parent)) found.push_back(child.mapped());
    };
    adopt(getpid());
    for (size_t next = 0; next < found.size();) adopt(found[next++].id);
    for (const auto& [parent, process] : by_parent)
      if (strangers.contains(parent)) strangers.insert(process.id);
    strangers_ = std::move(strangers);
    return found;
  }

 private:
  std::set<int> strangers_;
};

inline void kill_descendants() {
  // As the first process of a sandbox, this reaches all the others at once, however fast they fork.
  if (getpid() == 1) return void(kill(-1, SIGKILL));
  for (const Process& process : Census().take()) {
    // A group's leader takes with it those that were forked since the census.
    if (process.group == process.id && process.id > 1) kill(-process.id, SIGKILL);
    kill(process.id, SIGKILL);
  }
}

// The kernel's counters lose the children of a parent that ignores SIGCHLD. Sampling does not.
class CpuMeter {
 public:
  void sample(const std::vector<Process>& tree) {
    std::map<int, uint64_t> ticks;
    for (const Process& process : tree) {
      ticks[process.id] = process.cpu_ticks;
      live_ticks_.erase(process.id);
    }
    for (const auto& [id, last_seen] : live_ticks_) ended_ticks_ += last_seen;
    live_ticks_ = std::move(ticks);
  }

  [[nodiscard]] double cpu_s() const {
    uint64_t ticks = ended_ticks_;
    for (const auto& [id, last_seen] : live_ticks_) ticks += last_seen;
    return double(ticks) / double(sysconf(_SC_CLK_TCK));
  }

 private:
  uint64_t ended_ticks_ = 0;
  std::map<int, uint64_t> live_ticks_;
};

}  // namespace packscore
