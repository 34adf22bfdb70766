#include "harness/process/sandbox.hpp"

#include <algorithm>
#include <array>
#include <set>

#include "harness/base/error.hpp"
#include "harness/base/places.hpp"
#include "harness/process/tools.hpp"

namespace packscore {
namespace {

constexpr std::array system_folders{"/usr", "/etc", "/bin", "/sbin", "/lib", "/lib32", "/lib64"};

const std::optional<fs::path>& bubblewrap() {
  static const auto path = find_on_path("bwrap");
  return path;
}

void add(Strings& command, std::initializer_list<std::string> words) {
  command.insert(command.end(), words);
}

const Strings& system_mounts() {
  static const Strings mounts = [] {
    Strings words;
    for (const char* folder : system_folders) {
      if (fs::is_symlink(folder))
        add(words, {"--symlink", fs::read_symlink(folder), folder});
      else if (fs::exists(folder))
        add(words, {"--ro-bind", folder, folder});
    }
    return words;
  }();
  return mounts;
}

// An encoder has its own /tmp and /run. Where it needs something there, it gets all that lies
// under the same top entry, so that a script finds its neighbours.
std::set<fs::path> covered_entries(const std::vector<fs::path>& paths) {
  std::set<fs::path> entries;
  for (const fs::path& path : paths)
    for (const char* covered : {"/tmp", sandbox_scratch}) {
      const fs::path top = *path.lexically_relative(covered).begin();
      if (is_within(path, covered) && top != ".") entries.insert(covered / top);
    }
  return entries;
}

// Whether no program could run without this folder.
bool holds_runtime(const fs::path& folder, const View& view) {
  const auto holds = [&](const fs::path& path) { return is_within(path, folder); };
  constexpr std::array needed{"/etc",         "/usr/bin",       "/usr/sbin",     "/usr/lib64",
                              "/usr/libexec", "/usr/local/bin", "/usr/local/lib"};
  return std::ranges::any_of(needed, holds) || folder == "/usr/lib" ||
         is_file(folder / "libc.so.6") || std::ranges::count(view.shown, folder) > 0;
}

void show_only(const View& view, Strings& command) {
  std::set<fs::path> shown(view.shown.begin(), view.shown.end());
  shown.insert(launcher_path());
  const auto show = [&](const fs::path& path) { add(command, {"--ro-bind", path, path}); };
  for (const fs::path& path : shown)
    if (!is_system_path(path)) show(path);
  for (const fs::path& path : view.hidden) {
    const auto covers = [&](const fs::path& folder) { return is_within(path, folder); };
    if (!is_system_path(path) && std::ranges::none_of(shown, covers)) continue;
    if (is_file(path)) add(command, {"--ro-bind", "/dev/null", path});
    if (!fs::is_directory(path) || holds_runtime(path, view)) continue;
    add(command, {"--tmpfs", path});
    for (const fs::path& inner : shown)
      if (is_within(inner, path)) show(inner);
  }
}

std::optional<std::string> probe() {
  if (!bubblewrap()) return "bwrap is not on PATH; install the Debian package bubblewrap";
  const TempFolder scratch;
  for (const char* name : {"tmp", "work"}) fs::create_directory(scratch.path() / name);
  Strings command = sandbox_prefix({Sight::system}, scratch.path());
  add(command, {launcher_path(), "0", "0", "/dev/null", "", "/bin/true"});
  const ToolResult result = run_tool(command);
  if (result.status == 0 && !result.output.empty()) return std::nullopt;
  return "bubblewrap cannot run here: " + printable(result.errors);
}

}  // namespace

const std::optional<std::string>& sandbox_fault() {
  static const auto fault = probe();
  return fault;
}

std::string isolation_name() { return sandbox_fault() ? "none" : "bubblewrap"; }

void require_sandbox(bool allow_unsandboxed) {
  if (sandbox_fault() && !allow_unsandboxed)
    throw Blocked(*sandbox_fault() + ". To go on without isolation, give --allow-unsandboxed");
}

bool is_system_path(const fs::path& path) {
  return std::ranges::any_of(system_folders,
                             [&](const char* folder) { return is_within(path, folder); });
}

Strings sandbox_prefix(const View& view, const fs::path& scratch) {
  // Root keeps its capabilities in a sandbox unless they are dropped, and could then remount.
  Strings command{*bubblewrap(), "--unshare-all", "--cap-drop", "ALL",
                  "--as-pid-1",  "--hostname",    "sandbox"};
  if (view.sight == Sight::machine)
    add(command, {"--ro-bind", "/", "/"});
  else
    command.insert(command.end(), system_mounts().begin(), system_mounts().end());
  add(command, {"--proc", "/proc", "--dev", "/dev", "--bind", scratch, sandbox_scratch, "--bind",
                scratch / "tmp", "/tmp"});
  if (view.sight == Sight::machine) {
    std::vector<fs::path> needed = view.shown;
    needed.push_back(launcher_path());
    for (const fs::path& entry : covered_entries(needed)) add(command, {"--ro-bind", entry, entry});
  } else {
    show_only(view, command);
  }
  if (view.gpu) {
    add(command, {"--ro-bind", "/sys", "/sys"});
    for (const auto& device : fs::directory_iterator("/dev"))
      if (device.path().filename().string().starts_with("nvidia"))
        add(command, {"--dev-bind", device.path(), device.path()});
  }
  add(command, {"--remount-ro", "/", "--chdir", fs::path(sandbox_scratch) / "work"});
  return command;
}

}  // namespace packscore
