#include "harness/process/instructions.hpp"

#include <fmt/format.h>

#include <cstdlib>

#include "harness/base/error.hpp"
#include "harness/base/places.hpp"
#include "harness/process/tools.hpp"

namespace packscore {
namespace {

// Callgrind runs a program 20 to 100 times slower, and takes about a second to start.
constexpr double valgrind_slowdown = 200;
constexpr double valgrind_start_s = 60;
constexpr uint64_t valgrind_memory_bytes = uint64_t(2) << 30;

std::optional<std::string> counter_fault(const std::string& counter) {
  if (counter == "valgrind" && !find_on_path(counter))
    return "valgrind is not on PATH; install the Debian package valgrind";
  if (counter == "valgrind") return std::nullopt;
  const Outcome outcome = Workspace().run(under_counter(Invocation{{"/bin/true"}}, counter), {60});
  if (instructions_of(outcome)) return std::nullopt;
  return trim(outcome.log).empty() ? "the hardware's counter does not work"
                                   : printable(trim(outcome.log));
}

}  // namespace

std::string choose_counter(const std::optional<std::string>& wanted) {
  Strings faults;
  for (const std::string& counter : wanted ? Strings{*wanted} : Strings{"hardware", "valgrind"}) {
    const auto fault = counter_fault(counter);
    if (!fault) return counter;
    faults.push_back(*fault);
  }
  throw Blocked("instructions cannot be counted here: " + join(faults, "; and "));
}

Invocation under_counter(Invocation invocation, const std::string& counter) {
  const fs::path helper = launcher_path().replace_filename("counter");
  View& view = invocation.view;
  if (view.sight == Sight::closed) view.sight = Sight::system;
  view.shown.push_back(helper);
  std::string method = counter;
  if (counter == "valgrind") {
    view.whole_proc = true;  // it reads each process's map of memory
    method = fs::canonical(require_tool("valgrind", "valgrind"));
    if (!is_system_path(method)) view.shown.push_back(fs::path(method).parent_path().parent_path());
  }
  invocation.command.insert(invocation.command.begin(), {helper, method});
  // Interpreters draw a new seed for their hash tables in each run, which changes their count.
  invocation.variables.insert({{"PYTHONHASHSEED", "0"}, {"PERL_HASH_SEED", "0"}});
  return invocation;
}

Limits under_counter(Limits limits, const std::string& counter) {
  if (counter != "valgrind") return limits;
  if (limits.timeout_s) limits.timeout_s = *limits.timeout_s * valgrind_slowdown + valgrind_start_s;
  if (limits.memory_bytes) *limits.memory_bytes += valgrind_memory_bytes;
  return limits;
}

std::optional<uint64_t> instructions_of(const Outcome& outcome) {
  constexpr std::string_view key = "\ninstructions: ";
  const size_t at = outcome.log.rfind(key);
  if (outcome.status != Status::ok || at == std::string::npos) return std::nullopt;
  const uint64_t count = strtoull(outcome.log.c_str() + at + key.size(), nullptr, 10);
  // Some virtual machines offer a counter that never counts.
  return count > 0 ? std::optional(count) : std::nullopt;
}

}  // namespace packscore
