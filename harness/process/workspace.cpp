#include "harness/process/workspace.hpp"

#include <fmt/format.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>

#include "harness/base/error.hpp"
#include "harness/base/interrupt.hpp"
#include "harness/base/places.hpp"
#include "harness/base/units.hpp"
#include "harness/process/cores.hpp"
#include "harness/process/launch.hpp"
#include "harness/process/outcome.hpp"

namespace packscore {
namespace {

// A socket's path has at most 107 bytes, and programs make sockets under TMPDIR. Where the scratch
// folder cannot be mounted at a short path, a link in /tmp leads to it.
class ShortName {
 public:
  explicit ShortName(const fs::path& folder) : folder_(folder), name_(folder) {
    constexpr size_t longest_bytes = 60;
    if (folder.string().size() <= longest_bytes || access("/tmp", W_OK) != 0) return;
    name_ = holder_.emplace("/tmp").path() / "tmp";
    fs::create_symlink(folder, name_);
  }

  [[nodiscard]] const fs::path& name() const { return name_; }

  [[nodiscard]] fs::path spelt_out(const fs::path& path) const {
    if (!holder_ || !path.string().starts_with(holder_->path().string())) return path;
    return folder_.string() +
           path.string().substr(std::min(name_.string().size(), path.string().size()));
  }

 private:
  fs::path folder_;
  fs::path name_;
  std::optional<TempFolder> holder_;
};

class MemoryFile {
 public:
  MemoryFile() : descriptor_(memfd_create("packscore", MFD_CLOEXEC)) {
    if (descriptor_ < 0) fail_on_file("make", "a file in memory");
  }
  MemoryFile(const MemoryFile&) = delete;
  MemoryFile& operator=(const MemoryFile&) = delete;
  ~MemoryFile() { close(descriptor_); }

  [[nodiscard]] int descriptor() const { return descriptor_; }
  [[nodiscard]] std::string text() const {
    return read_file("/proc/self/fd/" + std::to_string(descriptor_));
  }

 private:
  int descriptor_;
};

// Nothing else is inherited: variables such as XZ_OPT would change a result unseen.
void add_variables(Strings& command, Variables variables, const fs::path& scratch,
                   const fs::path& temporary) {
  variables.insert({{"HOME", scratch / "tmp"},
                    {"TMPDIR", temporary},
                    {"PWD", scratch / "work"},
                    {"LC_ALL", "C.UTF-8"}});
  for (const char* name : {"PATH", "OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE", "CUDA_VISIBLE_DEVICES"})
    if (const auto value = environment_variable(name)) variables.emplace(name, *value);
  for (const auto& [name, value] : variables)
    append_words(command, {"variable", name + "=" + value});
}

void add_limits(Strings& command, const Limits& limits, const DiskAllowance& disk) {
  const auto add = [&](const char* name, const auto& value) {
    append_words(command, {name, fmt::format("{}", value)});
  };
  if (limits.timeout_s) add("timeout_s", *limits.timeout_s);
  if (limits.memory_bytes) add("memory_bytes", *limits.memory_bytes);
  if (limits.output_bytes) add("output_bytes", *limits.output_bytes);
  add("disk_bytes", disk.disk_bytes);
  add("modest_bytes", disk.modest_bytes);
  add("reserve_bytes", disk.reserve_bytes);
  add("printed_bytes", disk.printed_bytes);
  add("log_bytes", limits.log_bytes);
}

// Replaces the placeholder, and says whether there was one.
bool place_file(Strings& command, std::string_view placeholder, const std::string& path) {
  bool named = false;
  for (std::string& word : command) {
    named |= contains(word, placeholder);
    word = replace_all(word, placeholder, path);
  }
  return named;
}

}  // namespace

Workspace::Workspace(const fs::path& parent)
    : folder_(parent), scratch_(fs::canonical(folder_.path()) / "scratch") {
  make_folders();
}

void Workspace::make_folders() const {
  for (const fs::path& folder : {scratch_, path("tmp"), path("work")}) fs::create_directory(folder);
}

fs::path Workspace::root_inside() const {
  return isolation_in_use() == Isolation::bubblewrap ? sandbox_scratch : scratch_;
}

fs::path Workspace::inside(const std::string& name) const { return root_inside() / name; }

std::optional<fs::path> Workspace::product(const std::string& name) const {
  std::error_code error;
  fs::path step = scratch_;
  for (const fs::path& part : fs::path(name).parent_path()) {
    if (!fs::is_directory(fs::symlink_status(step /= part, error))) return std::nullopt;
    chmod(step.c_str(), S_IRWXU);
  }
  if (!fs::is_regular_file(fs::symlink_status(path(name), error))) return std::nullopt;
  chmod(path(name).c_str(), S_IRUSR | S_IWUSR);
  return path(name);
}

void Workspace::prepare(const Invocation& invocation) const {
  std::error_code error;
  // An earlier command may have put a link in their place, which a mount would follow.
  for (const char* name : {"tmp", "work"}) {
    if (!fs::is_directory(fs::symlink_status(path(name), error)))
      throw Failure("a command removed its own scratch folder");
    chmod(path(name).c_str(), S_IRWXU);
  }
  for (const fs::path& target : invocation.links) {
    const fs::path link = path("work") / target.filename();
    if (symlink(target.c_str(), link.c_str()) != 0 && errno != EEXIST) fail_on_file("make", link);
  }
}

Outcome Workspace::run(const Invocation& invocation, const Limits& limits, const std::string& input,
                       const std::string& output) {
  const int watched = lifeline();
  throw_if_interrupted();
  prepare(invocation);
  const DiskAllowance disk(limits, scratch_);
  const CoreLease lease(limits.cores.value_or(0));
  const ShortName temporary(inside("tmp"));
  std::optional<TempFolder> shared_memory;

  Strings command = isolated_launch(invocation.view, invocation.links, scratch_);
  if (isolation_in_use() == Isolation::landlock && access("/dev/shm", W_OK) == 0)
    append_words(command,
                 {"shared_memory", shared_memory.emplace(fs::canonical("/dev/shm")).path()});
  add_variables(command, invocation.variables, root_inside(), temporary.name());
  add_limits(command, limits, disk);
  for (const int core : lease.cores()) append_words(command, {"core", std::to_string(core)});
  if (invocation.watch) append_words(command, {"watch", "1"});
  Strings words = invocation.command;
  if (!input.empty() && !place_file(words, "{input}", inside(input)))
    append_words(command, {"stdin", inside(input)});
  if (!output.empty() && !place_file(words, "{output}", inside(output)))
    append_words(command, {"stdout", inside(output)});
  if (!output.empty()) append_words(command, {"output", inside(output)});
  if (invocation.picked_output) append_words(command, {"picked_output", *invocation.picked_output});
  command.emplace_back("--");
  command.insert(command.end(), words.begin(), words.end());

  // In memory, so that a command that fills the disk still has its report and its log.
  const MemoryFile report;
  const MemoryFile log;
  // Only the command gets the variables: LD_PRELOAD would run a stranger's code before it isolates.
  Child(command, {watched, report.descriptor(), log.descriptor()}, Variables(), path("work"))
      .wait();
  throw_if_interrupted();
  chmod(scratch_.c_str(), S_IRWXU);

  Outcome outcome = read_outcome(report.text(), limits, disk);
  outcome.log = log.text();
  for (Access& access : outcome.accesses) access.path = temporary.spelt_out(access.path);
  free_the_disk(outcome, limits, output);
  if (disk.disk_is_to_blame(outcome, folder_.path()))
    throw DiskFull("no space left on the disk that holds " + folder_.path().parent_path().string());
  return outcome;
}

// A command that was filling the disk must not stop a run, which still has its row to write.
void Workspace::free_the_disk(const Outcome& outcome, const Limits& limits,
                              const std::string& output) const {
  if (outcome.over_disk_limit) {
    remove_tree(scratch_);
    make_folders();
  } else if (const auto file = outcome.output_too_long ? product(output) : std::nullopt) {
    std::error_code error;
    fs::resize_file(*file, *limits.output_bytes + 1, error);
  }
}

}  // namespace packscore
