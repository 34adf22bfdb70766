#include "harness/process/workspace.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>

#include <cstring>
#include <utility>

#include "harness/base/error.hpp"
#include "harness/base/interrupt.hpp"
#include "harness/base/places.hpp"
#include "harness/base/units.hpp"

namespace packscore {
namespace {

constexpr size_t quoted_log_bytes = 400;

// Whether the disk, and not the command, is to blame for a failure. A command may remove its
// partial output before it ends, so if it complains, a disk that is nearly full is enough.
bool disk_is_full(const fs::path& folder, const std::string& log) {
  const fs::space_info space = fs::space(folder);
  const bool nearly = space.available < std::max<uint64_t>(64 << 20, space.capacity / 20);
  return space.available < 64 << 10 || (nearly && contains(log, strerror(ENOSPC)));
}

// Nothing else is inherited: variables such as XZ_OPT would change a result unseen.
Variables variables_for(const Invocation& invocation, const fs::path& scratch) {
  Variables variables = invocation.variables;
  variables.insert({{"HOME", scratch / "tmp"}, {"TMPDIR", scratch / "tmp"}, {"LC_ALL", "C.UTF-8"}});
  for (const char* name : {"PATH", "OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE", "CUDA_VISIBLE_DEVICES"})
    if (const auto value = environment_variable(name)) variables.emplace(name, *value);
  return variables;
}

// Replaces the placeholder. Gives the file for the stream if the command has none.
std::string place_file(Strings& command, std::string_view placeholder, const std::string& path) {
  bool named = false;
  for (std::string& word : command) {
    named |= contains(word, placeholder);
    word = replace_all(word, placeholder, path);
  }
  return named ? "" : path;
}

Outcome read_report(const std::string& report, const Limits& limits) {
  const Strings words = split(trim(report), ' ');
  Outcome outcome;
  if (words.size() != 5 || words[0] == "interrupted") return outcome;
  const int code = std::stoi(words[1]);
  outcome.sample = {std::stod(words[2]), std::stod(words[3]), std::stoull(words[4])};
  if (words[0] == "timeout") {
    outcome.status = Status::timeout;
    outcome.ending = "ran past the time limit of " + format_seconds(limits.timeout_s.value());
  } else if (words[0] == "memory") {
    outcome.status = Status::out_of_memory;
    outcome.ending = "went past the memory limit of " + format_memory(limits.memory_bytes.value());
  } else if (words[0] == "signal") {
    outcome.ending = fmt::format("was ended by signal {} ({})", code, strsignal(code));
  } else if (words[0] == "unstarted") {
    outcome.ending = fmt::format("could not start: {}", strerror(code));
  } else {
    outcome.status = code == 0 ? Status::ok : Status::failed;
    outcome.ending = fmt::format("exited with status {}", code);
  }
  return outcome;
}

}  // namespace

std::string Outcome::describe(std::string_view who) const {
  const std::string tail = trim(log.substr(log.size() - std::min(log.size(), quoted_log_bytes)));
  return fmt::format("{} {}{}{}", who, ending, tail.empty() ? "" : ": ",
                     printable(replace_all(tail, "\n", " | ")));
}

Workspace::Workspace(const fs::path& parent)
    : folder_(parent), scratch_(folder_.path() / "scratch") {
  for (const fs::path& folder : {scratch_, path("tmp"), path("work")}) fs::create_directory(folder);
}

fs::path Workspace::inside(const std::string& name) const {
  return (sandbox_fault() ? scratch_ : sandbox_scratch) / name;
}

std::optional<fs::path> Workspace::product(const std::string& name) const {
  std::error_code error;
  if (!fs::is_regular_file(fs::symlink_status(path(name), error))) return std::nullopt;
  chmod(path(name).c_str(), S_IRUSR | S_IWUSR);
  return path(name);
}

Outcome Workspace::run(const Invocation& invocation, const Limits& limits, const std::string& input,
                       const std::string& output) {
  const int watched = lifeline();
  throw_if_interrupted();
  const bool sandboxed = !sandbox_fault();
  const fs::path root = sandboxed ? sandbox_scratch : scratch_;
  // An earlier command may have put a link in their place, which a mount would follow.
  for (const char* name : {"tmp", "work"})
    if (!fs::is_directory(fs::symlink_status(path(name))))
      throw Failure("a command removed its own scratch folder");
  for (const fs::path& target : invocation.links)
    fs::create_symlink(target, path("work") / target.filename());

  Strings words = invocation.command;
  const std::string input_stream = input.empty() ? "" : place_file(words, "{input}", inside(input));
  const std::string output_stream =
      output.empty() ? "" : place_file(words, "{output}", inside(output));
  Strings command = sandboxed ? sandbox_prefix(invocation.view, scratch_) : Strings();
  // bubblewrap itself gets no variables: LD_PRELOAD would run a stranger's code before it isolates.
  Variables variables = variables_for(invocation, root);
  if (sandboxed)
    for (const auto& [name, value] : std::exchange(variables, {}))
      command.insert(command.end(), {"--setenv", name, value});
  command.insert(command.end(), {launcher_path(), fmt::format("{}", limits.timeout_s.value_or(0)),
                                 std::to_string(limits.memory_bytes.value_or(0)),
                                 input_stream.empty() ? "/dev/null" : input_stream, output_stream});
  command.insert(command.end(), words.begin(), words.end());

  // Both files lie outside the scratch folder, so the command cannot swap them.
  const fs::path report_path = folder_.path() / "report";
  const fs::path log_path = folder_.path() / "log";
  const File report(report_path, O_WRONLY | O_CREAT | O_TRUNC);
  const File log(log_path, O_WRONLY | O_CREAT | O_TRUNC | O_APPEND);
  Child(command, {watched, report.descriptor(), log.descriptor()}, variables, path("work")).wait();
  throw_if_interrupted();
  chmod(scratch_.c_str(), S_IRWXU);
  chmod(log_path.c_str(), S_IRUSR | S_IWUSR);

  Outcome outcome = read_report(read_file(report_path), limits);
  outcome.log = read_tail(log_path, limits.log_bytes);
  if (outcome.status == Status::failed && disk_is_full(scratch_, outcome.log))
    throw DiskFull("no space left on the disk that holds " + folder_.path().parent_path().string());
  if (outcome.ending.empty()) outcome.ending = "could not be launched";
  return outcome;
}

}  // namespace packscore
