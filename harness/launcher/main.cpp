// Runs one command and measures its whole process tree.
//
//   launcher TIMEOUT_S MEMORY_BYTES STDIN STDOUT COMMAND...
//
// A limit of 0 is none, and a STDOUT of "" is the launcher's stderr. It prints one line:
// "ENDING CODE WALL_S CPU_S PEAK_BYTES". When its own stdin closes, it ends the tree.
//
// It is small and static because a child inherits its parent's peak memory.
#include <fcntl.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <thread>

#include "harness/launcher/process_tree.hpp"
#include "harness/launcher/syscall_filter.hpp"

namespace packscore {
namespace {

// Ten looks at a tree that lasts 100 ms, for well under 1% of a core.
constexpr int sample_interval_ms = 10;

double now_s() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

double seconds(timeval time) { return double(time.tv_sec) + double(time.tv_usec) / 1e6; }

bool redirect(const char* path, int flags, int descriptor) {
  const int opened = *path ? open(path, flags | O_CLOEXEC, 0666) : STDERR_FILENO;
  return opened >= 0 && dup2(opened, descriptor) >= 0;
}

// If the command cannot start, its errno goes down `error_pipe`.
[[noreturn]] void become_command(char** argv, int error_pipe) {
  for (const int number : {SIGINT, SIGQUIT, SIGHUP, SIGPIPE, SIGXFSZ}) signal(number, SIG_DFL);
  setpgid(0, 0);
  if (redirect(argv[3], O_RDONLY, STDIN_FILENO) &&
      redirect(argv[4], O_WRONLY | O_CREAT | O_TRUNC, STDOUT_FILENO))
    execvp(argv[5], argv + 5);
  const int error = errno;
  _exit(write(error_pipe, &error, sizeof error) < 0 ? 126 : 127);
}

struct Watch {
  double deadline_s;
  uint64_t limit_bytes;
  ProcessTree tree = {};
  std::atomic<const char*> verdict = nullptr;  // why the launcher ended the command

  // Samples the tree until a limit is passed or `finished` closes.
  void run(int finished) {
    std::array<pollfd, 2> watched{{{STDIN_FILENO, POLLIN, 0}, {finished, POLLIN, 0}}};
    for (int pause_ms = sample_interval_ms; !verdict;) {
      poll(watched.data(), watched.size(), pause_ms);
      if (watched[1].revents != 0) return;
      const double start_s = now_s();
      tree.sample();
      if (watched[0].revents != 0) verdict = "interrupted";
      if (start_s > deadline_s) verdict = "timeout";
      if (tree.peak_bytes() > limit_bytes) verdict = "memory";
      // Looking at a large tree is slow. Keep that to a third of the time, within reason.
      pause_ms = std::clamp(int((now_s() - start_s) * 2000), sample_interval_ms, 500);
    }
    kill_descendants();
  }
};

int launch(char** argv) {
  close_range(3, ~0U, 0);
  // Now the command can reach neither this process's memory nor its report.
  prctl(PR_SET_DUMPABLE, 0);
  prctl(PR_SET_CHILD_SUBREAPER, 1);
  signal(SIGCHLD, SIG_DFL);
  if (getpid() == 1 && !forbid_side_channels()) return perror("launcher: seccomp"), 1;
  std::array<int, 2> exec_error{};
  std::array<int, 2> finished{};
  if (pipe2(exec_error.data(), O_CLOEXEC) != 0 || pipe2(finished.data(), O_CLOEXEC) != 0) return 1;

  const double timeout_s = strtod(argv[1], nullptr);
  const uint64_t limit_bytes = strtoull(argv[2], nullptr, 10);
  const double start_s = now_s();
  const pid_t command = fork();
  if (command < 0) return perror("launcher: fork"), 1;
  if (command == 0) become_command(argv, exec_error[1]);
  close(exec_error[1]);
  Watch watch{timeout_s > 0 ? start_s + timeout_s : 1e300,
              limit_bytes > 0 ? limit_bytes : UINT64_MAX};
  std::thread watcher([&] { watch.run(finished[0]); });

  int status = 0;
  for (pid_t ended = 0; ended != command;) ended = wait(&status);
  const double wall_s = now_s() - start_s;
  close(finished[1]);
  watcher.join();
  // Only descendants that were waited for reach the counters.
  for (pid_t left = 0; (left = waitpid(-1, nullptr, WNOHANG)) >= 0;) {
    if (left > 0) continue;
    kill_descendants();
    wait(nullptr);
  }
  rusage usage{};
  getrusage(RUSAGE_CHILDREN, &usage);
  const double cpu_s =
      std::max(seconds(usage.ru_utime) + seconds(usage.ru_stime), watch.tree.cpu_s());
  const uint64_t peak_bytes = std::max(uint64_t(usage.ru_maxrss) * 1024, watch.tree.peak_bytes());

  const char* ending = WIFEXITED(status) ? "exit" : "signal";
  int code = WIFEXITED(status) ? WEXITSTATUS(status) : WTERMSIG(status);
  if (start_s + wall_s > watch.deadline_s) ending = "timeout";
  if (peak_bytes > watch.limit_bytes) ending = "memory";
  if (watch.verdict) ending = watch.verdict;
  if (read(exec_error[0], &code, sizeof code) > 0) ending = "unstarted";
  printf("%s %d %.6f %.6f %llu\n", ending, code, wall_s, cpu_s,
         static_cast<unsigned long long>(peak_bytes));
  return 0;
}

}  // namespace
}  // namespace packscore

int main(int argc, char** argv) {
  if (argc < 6) return fputs("launcher: only packscore calls this program\n", stderr), 2;
  return packscore::launch(argv);
}
