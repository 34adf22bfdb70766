// Runs one command and counts the user-mode instructions of its whole process tree.
//
//   counter hardware COMMAND...
//   counter PATH_OF_VALGRIND COMMAND...
//
// It ends as the command did. The last line of its stderr is "instructions: COUNT", or says why
// there is no count.
#include <fcntl.h>
#include <linux/perf_event.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <future>
#include <stdexcept>
#include <string>
#include <string_view>
#include <system_error>
#include <vector>

namespace packscore {
namespace {

struct Count {
  int status = 0;
  uint64_t instructions = 0;
};

[[noreturn]] void fail(const char* what) {
  throw std::system_error(errno, std::generic_category(), what);
}

int run(std::vector<std::string> command) {
  std::vector<char*> words;
  words.reserve(command.size() + 1);
  for (std::string& word : command) words.push_back(word.data());
  words.push_back(nullptr);
  const pid_t child = fork();
  if (child < 0) fail("fork");
  if (child == 0) {
    execvp(words[0], words.data());
    perror(words[0]);
    _exit(127);
  }
  int status = 0;
  if (TEMP_FAILURE_RETRY(waitpid(child, &status, 0)) < 0) fail("wait");
  return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

// The counter stays off in this process. The child inherits it, and its exec turns it on.
Count count_in_hardware(const std::vector<std::string>& command) {
  perf_event_attr event{};
  event.size = sizeof event;
  event.type = PERF_TYPE_HARDWARE;
  event.config = PERF_COUNT_HW_INSTRUCTIONS;
  event.read_format = PERF_FORMAT_TOTAL_TIME_ENABLED | PERF_FORMAT_TOTAL_TIME_RUNNING;
  event.disabled = event.inherit = event.enable_on_exec = 1;
  event.exclude_kernel = event.exclude_hv = 1;
  const auto counter = int(syscall(SYS_perf_event_open, &event, 0, -1, -1, PERF_FLAG_FD_CLOEXEC));
  if (counter < 0) fail("the hardware's counter cannot be opened");
  const int status = run(command);
  struct {
    uint64_t instructions, enabled_ns, running_ns;
  } reading{};
  if (read(counter, &reading, sizeof reading) != sizeof reading)
    fail("the hardware's counter cannot be read");
  // It pauses while a profiler has its turn, and on cores of another kind. An estimate is no count.
  if (reading.running_ns < reading.enabled_ns)
    throw std::runtime_error("the hardware counted only part of the run; try --counter valgrind");
  return {status, reading.instructions};
}

uint64_t sum_of_profiles(std::ifstream profiles) {
  // This line is in a profile's first block, which another process's writes cannot split.
  constexpr std::string_view key = "summary: ";
  uint64_t sum = 0;
  for (std::string line; std::getline(profiles, line);)
    if (line.starts_with(key)) sum += strtoull(line.c_str() + key.size(), nullptr, 10);
  return sum;
}

// A forked child starts with its parent's count, and an exec forgets the count so far. Callgrind
// can write its count out and start again from zero before each. All processes write to one pipe,
// because after an exec a file named for the process would be overwritten.
Count count_in_valgrind(const std::string& valgrind, const std::vector<std::string>& command) {
  const char* folder = getenv("TMPDIR");
  const std::string pipe = std::string(folder ? folder : "/tmp") + "/.packscore-profiles";
  if (mkfifo(pipe.c_str(), 0600) != 0) fail("mkfifo");
  const int keeps_pipe_open = open(pipe.c_str(), O_RDWR | O_CLOEXEC);
  if (keeps_pipe_open < 0) fail("open");
  std::future<uint64_t> sum = std::async(std::launch::async, sum_of_profiles, std::ifstream(pipe));

  std::vector<std::string> words{valgrind, "--quiet", "--vgdb=no", "--command-line-only=yes"};
  words.insert(words.end(), {"--tool=callgrind", "--trace-children=yes", "--combine-dumps=yes",
                             "--callgrind-out-file=" + pipe});
  for (const char* function : {"fork", "vfork", "posix_spawn*", "execve"})
    words.push_back(std::string("--dump-before=") + function);
  words.insert(words.end(), command.begin(), command.end());
  const int status = run(words);
  close(keeps_pipe_open);
  return {status, sum.get()};
}

}  // namespace
}  // namespace packscore

int main(int argc, char** argv) {
  using namespace packscore;
  if (argc < 3) return fputs("counter: only packscore calls this program\n", stderr), 2;
  try {
    const std::string method = argv[1];
    const std::vector<std::string> command(argv + 2, argv + argc);
    const Count count =
        method == "hardware" ? count_in_hardware(command) : count_in_valgrind(method, command);
    if (count.status == 0)
      fprintf(stderr, "\ninstructions: %s\n", std::to_string(count.instructions).c_str());
    return count.status;
  } catch (const std::exception& error) {
    fprintf(stderr, "\n%s\n", error.what());
    return 1;
  }
}
