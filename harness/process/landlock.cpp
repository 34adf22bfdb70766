// A layout as the launcher's rules for Landlock. Nothing can be mounted, so all stays in its place.
#include <fmt/format.h>

#include <mutex>
#include <tuple>

#include "harness/base/error.hpp"
#include "harness/base/hash.hpp"
#include "harness/base/places.hpp"
#include "harness/process/launch.hpp"

namespace packscore {
namespace {

// Every row of a run asks about the same files.
std::string remembered_sha256(const fs::path& path) {
  static std::mutex mutex;
  static std::map<std::tuple<fs::path, uintmax_t, fs::file_time_type>, std::string> hashes;
  const std::scoped_lock lock(mutex);
  std::string& hash = hashes[{path, fs::file_size(path), fs::last_write_time(path)}];
  if (hash.empty()) hash = hash_file(path).sha256;
  return hash;
}

void require_in_place(const fs::path& source, const fs::path& place) {
  if (is_file(place) && remembered_sha256(place) == remembered_sha256(source)) return;
  throw Blocked(fmt::format(
      "the decoder needs its own copy of {}, and this machine {}. Landlock cannot put a file at "
      "another path: install the same file there, or use a machine where bubblewrap can run",
      printable(place.string()), is_file(place) ? "has a different one" : "has none"));
}

}  // namespace

Strings landlock_launch(const View& view, const std::vector<fs::path>& working_links,
                        const fs::path& scratch) {
  Strings command{launcher_path(), "isolation", "landlock", "scratch", scratch};
  for (const auto& [path, entry] : lay_out(view, working_links)) {
    if (entry.kind == LayoutEntry::link || entry.kind == LayoutEntry::folder) continue;
    if (view.whole_proc && path == "/proc") continue;
    if (entry.kind == LayoutEntry::placed) require_in_place(entry.target, path);
    const bool shown = entry.kind == LayoutEntry::shown || entry.kind == LayoutEntry::placed;
    append_words(command, {shown ? "show" : "hide", path});
  }
  // Runtimes size themselves by these. The rest of /proc would show other processes.
  for (const char* name : {"cpuinfo", "meminfo", "stat", "loadavg", "filesystems", "sys/vm"})
    append_words(command, {"show", fs::path("/proc") / name});
  if (view.whole_proc) append_words(command, {"show", "/proc"});
  if (view.gpu) append_words(command, {"show", "/proc/driver", "show", "/proc/devices"});
  for (const char* name : {"null", "zero", "full", "random", "urandom"})
    append_words(command, {"device", fs::path("/dev") / name});
  for (const fs::path& device : gpu_devices(view)) append_words(command, {"device", device});
  return command;
}

}  // namespace packscore
