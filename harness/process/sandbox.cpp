#include "harness/process/sandbox.hpp"

#include <fmt/format.h>

#include "harness/base/error.hpp"
#include "harness/base/places.hpp"
#include "harness/process/launch.hpp"
#include "harness/process/tools.hpp"

namespace packscore {
namespace {

using Fault = std::optional<std::string>;

const std::optional<fs::path>& bwrap_program() {
  static const auto path = find_on_path("bwrap");
  return path;
}

// Whether the launcher gets as far as a report. If not, gives what it or bubblewrap said.
Fault try_launch(Isolation isolation) {
  const TempFolder folder;
  const fs::path scratch = fs::canonical(folder.path());
  for (const char* name : {"tmp", "work"}) fs::create_directory(scratch / name);
  Strings command = isolation == Isolation::bubblewrap
                        ? bubblewrap_launch(*bwrap_program(), {}, {}, scratch)
                        : landlock_launch({}, {}, scratch);
  append_words(command, {"--", "/dev/null"});
  try {
    const ToolResult result = run_tool(command);
    if (result.status == 0 && !result.output.empty()) return std::nullopt;
    return printable(replace_all(result.errors, "launcher: ", ""));
  } catch (const Failure& error) {
    return error.what();
  }
}

struct Choice {
  Isolation isolation = Isolation::none;
  Fault bubblewrap_fault;
  Fault sandbox_fault;
};

Choice choose_isolation() {
  const std::string wanted = environment_variable("PACKSCORE_ISOLATION").value_or("");
  if (!wanted.empty() && wanted != "bubblewrap" && wanted != "landlock")
    throw UsageError(fmt::format("PACKSCORE_ISOLATION is '{}'; it must be bubblewrap or landlock",
                                 printable(wanted)));
  std::string reason;
  if (wanted == "landlock")
    reason = "PACKSCORE_ISOLATION asks for landlock";
  else if (!bwrap_program())
    reason = "bwrap is not on PATH; install the Debian package bubblewrap";
  else if (const Fault fault = try_launch(Isolation::bubblewrap))
    reason = "bubblewrap cannot run here: " + *fault;
  else
    return {Isolation::bubblewrap, {}, {}};
  if (wanted == "bubblewrap")
    throw Blocked("PACKSCORE_ISOLATION asks for bubblewrap, but " + reason);

  const Fault fault = try_launch(Isolation::landlock);
  if (!fault) return {Isolation::landlock, reason, {}};
  const std::string no_landlock = fmt::format("Landlock is not available ({})", *fault);
  if (wanted == "landlock") throw Blocked(fmt::format("{}, but {}", reason, no_landlock));
  return {Isolation::none, reason, fmt::format("{}, and {}", no_landlock, reason)};
}

const Choice& isolation_choice() {
  static const Choice choice = choose_isolation();
  return choice;
}

}  // namespace

Isolation isolation_in_use() { return isolation_choice().isolation; }

std::string isolation_name() {
  if (isolation_in_use() == Isolation::none) return "none";
  return isolation_in_use() == Isolation::bubblewrap ? "bubblewrap" : "landlock";
}

const std::optional<std::string>& bubblewrap_fault() { return isolation_choice().bubblewrap_fault; }

const std::optional<std::string>& sandbox_fault() { return isolation_choice().sandbox_fault; }

void require_sandbox(bool allow_unsandboxed) {
  if (sandbox_fault() && !allow_unsandboxed)
    throw Blocked(*sandbox_fault() + ". To go on without isolation, give --allow-unsandboxed");
}

std::vector<fs::path> gpu_devices(const View& view) {
  std::vector<fs::path> devices;
  if (view.gpu)
    for (const auto& device : fs::directory_iterator("/dev"))
      if (device.path().filename().string().starts_with("nvidia")) devices.push_back(device.path());
  return devices;
}

Strings isolated_launch(const View& view, const std::vector<fs::path>& working_links,
                        const fs::path& scratch) {
  if (isolation_in_use() == Isolation::bubblewrap)
    return bubblewrap_launch(*bwrap_program(), view, working_links, scratch);
  if (isolation_in_use() == Isolation::landlock)
    return landlock_launch(view, working_links, scratch);
  return {launcher_path(), "scratch", scratch};
}

}  // namespace packscore
