#include "harness/process/child.hpp"

// Boost.Process offers vfork only when told that the system has it.
#define BOOST_POSIX_HAS_VFORK 1

// With this, Boost's headers are enough, and none of its libraries is linked.
#define BOOST_PROCESS_USE_STD_FS 1

#if __has_include(<boost/process/v1/child.hpp>)
#include <boost/process/v1/child.hpp>
#include <boost/process/v1/exe.hpp>
#include <boost/process/v1/extend.hpp>
#include <boost/process/v1/posix.hpp>
namespace bp = boost::process::v1;
#else  // before Boost 1.86
#include <boost/process/child.hpp>
#include <boost/process/exe.hpp>
#include <boost/process/extend.hpp>
#include <boost/process/posix.hpp>
namespace bp = boost::process;
#endif

#include "harness/base/error.hpp"

namespace packscore {

struct Child::Handle {
  bp::child process;
};

namespace {

// Boost's own `args` strips quotes from arguments, so the lists are handed over as they are.
struct Setup : bp::extend::handler {
  char** arguments;
  char** variables;
  const char* folder;
  Streams streams;

  template <class Executor>
  void on_exec_setup(Executor& executor) const {
    executor.cmd_line = arguments;
    executor.env = variables;
    if (setsid() < 0 || chdir(folder) != 0 || dup2(streams.input, STDIN_FILENO) < 0 ||
        dup2(streams.output, STDOUT_FILENO) < 0 || dup2(streams.errors, STDERR_FILENO) < 0)
      _exit(EXIT_FAILURE);
  }
};

std::vector<char*> pointers(const Strings& words) {
  std::vector<char*> list;
  for (const std::string& word : words) list.push_back(const_cast<char*>(word.c_str()));
  list.push_back(nullptr);
  return list;
}

}  // namespace

Child::Child(const Strings& command, Streams streams, const std::optional<Variables>& variables,
             const fs::path& folder) {
  Strings assignments;
  for (const auto& [name, value] : variables.value_or(Variables()))
    assignments.push_back(name + "=" + value);
  std::vector<char*> arguments = pointers(command);
  std::vector<char*> environment = pointers(assignments);
  const Setup setup{
      {}, arguments.data(), variables ? environment.data() : environ, folder.c_str(), streams};
  try {
    // vfork's cost does not grow with the harness's memory.
    handle_ = std::make_unique<Handle>(
        Handle{bp::child(bp::exe = command[0], setup, bp::posix::use_vfork)});
  } catch (const bp::process_error& error) {
    throw Failure("cannot start " + command[0] + ": " + error.code().message());
  }
}

Child::~Child() = default;

bool Child::running() { return handle_->process.running(); }

int Child::wait() {
  handle_->process.wait();
  return handle_->process.exit_code();
}

void Child::signal_group(int number) { kill(-handle_->process.id(), number); }

}  // namespace packscore
