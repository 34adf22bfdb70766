// Runs one command within limits, and measures its whole process tree. See request.hpp for the
// call.
//
// It prints one line, "ENDING CODE WALL_S CPU_S PEAK_MEMORY_BYTES PEAK_DISK_BYTES", and then the
// paths that a watched command used. The end of the command's log goes to stderr. When its own
// stdin closes, it ends the tree.
//
// It is small and static because a child inherits its parent's peak memory.
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>

#include <cinttypes>
#include <thread>

#include "harness/launcher/monitor.hpp"
#include "harness/launcher/start.hpp"
#include "harness/launcher/supervisor.hpp"

namespace packscore {
namespace {

double seconds(timeval time) { return double(time.tv_sec) + double(time.tv_usec) / 1e6; }

void close_inherited_descriptors() {
  for_each_entry(AT_FDCWD, "/proc/self/fd", [](int listing, const char* name) {
    if (const int number = atoi(name); number > STDERR_FILENO && number != listing) close(number);
  });
}

// Gives the command's status, as from `wait`. Only a traced thread is ever reported as stopped.
int wait_for(pid_t command, Tracer& tracer) {
  for (int status = 0;;) {
    const pid_t id = waitpid(-1, &status, __WALL);
    if (id < 0) give_up("wait");
    if (WIFSTOPPED(status)) {
      tracer.on_stop(id, status);
      continue;
    }
    if (id == command) return status;
    tracer.on_end(id);
  }
}

// Only descendants that were waited for reach the kernel's counters.
void end_the_rest() {
  for (pid_t left = 0; (left = waitpid(-1, nullptr, WNOHANG | __WALL)) >= 0;) {
    if (left > 0) continue;
    kill_descendants();
    usleep(200);
  }
}

[[noreturn]] void launch(Request& request) {
  close_inherited_descriptors();
  // Now the command can reach neither this process's memory, nor its report, nor its program.
  prctl(PR_SET_DUMPABLE, 0);
  prctl(PR_SET_CHILD_SUBREAPER, 1);
  prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0);
  signal(SIGCHLD, SIG_DFL);
  signal(SIGXFSZ, SIG_IGN);
  std::array<int, 2> finished{};
  if (pipe2(finished.data(), O_CLOEXEC) != 0) give_up("pipe");
  LogTail log(request.log_bytes);
  MemoryFiles memory_files;
  Monitor monitor(request, log, memory_files);
  Supervisor supervisor(request, memory_files);
  Tracer tracer;

  Start start(request, log.write_end());
  if (start.listener()) std::thread([&] { supervisor.serve(start.listener().get()); }).detach();
  std::thread sampler([&] { monitor.run(finished[0], clock_s()); });
  start.release();
  const int status = wait_for(start.id(), tracer);
  const double wall_s = clock_s() - start.start_s();
  close(finished[1]);
  sampler.join();
  end_the_rest();

  rusage usage{};
  getrusage(RUSAGE_CHILDREN, &usage);
  const uint64_t largest_bytes = uint64_t(usage.ru_maxrss) * 1024;
  monitor.finish(wall_s, largest_bytes);
  const char* ending = WIFEXITED(status) ? "exit" : "signal";
  int code = WIFEXITED(status) ? WEXITSTATUS(status) : WTERMSIG(status);
  if (monitor.verdict()) ending = monitor.verdict();
  if (start.error() != 0) ending = "unstarted", code = start.error();
  printf("%s %d %.6f %.6f %" PRIu64 " %" PRIu64 "\n", ending, code, wall_s,
         std::max(seconds(usage.ru_utime) + seconds(usage.ru_stime), monitor.cpu_s()),
         std::max(largest_bytes, monitor.peak_memory_bytes()), monitor.peak_disk_bytes());
  tracer.accesses().print();
  log.print();
  // The supervisor's threads may still be waiting, so nothing is destroyed.
  _exit(fflush(stdout) == 0 ? EXIT_SUCCESS : EXIT_FAILURE);
}

}  // namespace
}  // namespace packscore

int main(int argc, char** argv) {
  auto request = packscore::take_request(argc, argv);
  if (!request) return fputs("launcher: only packscore calls this program\n", stderr), 2;
  packscore::launch(*request);
}
