// A layout as bubblewrap's mounts.
#include <fcntl.h>
#include <link.h>

#include <algorithm>
#include <array>

#include "harness/base/places.hpp"
#include "harness/process/launch.hpp"

namespace packscore {
namespace {

// bubblewrap inherits the descriptor and runs the launcher from it. So the launcher has no name in
// the sandbox by which a command could read or run it.
const std::string& nameless_launcher() {
  static const File file(launcher_path(), O_RDONLY);
  static const std::string path = [] {
    fcntl(file.descriptor(), F_SETFD, 0);
    return "/proc/self/fd/" + std::to_string(file.descriptor());
  }();
  return path;
}

// Built without a static libc, the launcher needs the same C and C++ runtimes as this program.
const std::vector<fs::path>& launcher_libraries() {
  static const std::vector<fs::path> libraries = [] {
    std::vector<fs::path> paths;
    const std::string head = read_file(launcher_path()).substr(0, 4096);
    if (!contains(head, "/ld-")) return paths;
    const auto note = [](dl_phdr_info* loaded, size_t, void* list) {
      constexpr std::array runtimes{"/ld-",        "/libc.so", "/libm.so",    "/libgcc_s.so",
                                    "/libstdc++.", "/libc++",  "/libunwind.", "/libpthread."};
      if (std::ranges::any_of(runtimes,
                              [&](auto name) { return contains(loaded->dlpi_name, name); }))
        static_cast<std::vector<fs::path>*>(list)->emplace_back(loaded->dlpi_name);
      return 0;
    };
    dl_iterate_phdr(note, &paths);
    return paths;
  }();
  return libraries;
}

// A read-only folder cannot take a new entry. So it is replaced by an empty one, into which each
// entry that it had is put back.
void make_room(ViewLayout& layout, const fs::path& place) {
  std::error_code error;
  if (!shows_through(layout, place) || is_file(place)) return;
  fs::path folder = place.parent_path();
  while (!fs::is_directory(folder, error)) folder = folder.parent_path();
  layout[folder] = {LayoutEntry::hidden_folder};
  for (const auto& entry : fs::directory_iterator(folder, error)) {
    if (is_within(place, entry.path())) continue;
    layout.insert(
        {entry.path(), entry.is_symlink(error)
                           ? LayoutEntry{LayoutEntry::link, fs::read_symlink(entry.path())}
                           : LayoutEntry{LayoutEntry::shown}});
  }
}

// Mount points under /tmp and /run are made in the scratch folder, where an earlier command may
// have left a link for bubblewrap to follow.
void clear_the_way(const fs::path& path, const fs::path& scratch) {
  const bool in_tmp = path.string().starts_with("/tmp/");
  if (!in_tmp && !path.string().starts_with(std::string(sandbox_scratch) + "/")) return;
  fs::path step = scratch;
  for (const fs::path& name : path.lexically_relative(in_tmp ? "/" : sandbox_scratch)) {
    step /= name;
    if (std::error_code error; !fs::is_directory(fs::symlink_status(step, error)))
      return void(fs::remove(step, error));
  }
}

void add_mount(Strings& command, const std::string& path, const LayoutEntry& entry,
               const fs::path& scratch) {
  switch (entry.kind) {
    case LayoutEntry::shown:
      return append_words(command, {"--ro-bind-try", path, path});
    case LayoutEntry::placed:
      return append_words(command, {"--ro-bind", entry.target, path});
    case LayoutEntry::hidden_file:  // a device on such a mount cannot be opened
      return append_words(command, {"--ro-bind", "/dev/null", path});
    case LayoutEntry::hidden_folder:
      return append_words(command, {"--tmpfs", path});
    case LayoutEntry::link:
      return append_words(command, {"--symlink", entry.target, path});
    case LayoutEntry::folder:
      return append_words(command, {"--dir", path});
    case LayoutEntry::own:
      if (path == "/proc") return append_words(command, {"--proc", path});
      if (path == "/dev") return append_words(command, {"--dev", path});
      return append_words(command, {"--bind", path == "/tmp" ? scratch / "tmp" : scratch, path});
  }
}

}  // namespace

Strings bubblewrap_launch(const fs::path& bwrap, const View& view,
                          const std::vector<fs::path>& working_links, const fs::path& scratch) {
  View whole = view;
  whole.shown.insert(whole.shown.end(), launcher_libraries().begin(), launcher_libraries().end());
  ViewLayout layout = lay_out(whole, working_links);
  for (const auto& [path, entry] : ViewLayout(layout))
    if (entry.kind == LayoutEntry::placed) make_room(layout, path);
  // The root is an empty folder to begin with.
  if (layout.contains("/") && layout["/"].kind != LayoutEntry::shown) layout.erase("/");

  // Root keeps its capabilities in a sandbox unless they are dropped, and could then remount.
  Strings command{bwrap,        "--unshare-all", "--cap-drop", "ALL",
                  "--as-pid-1", "--hostname",    "sandbox"};
  for (const auto& [path, entry] : layout) {
    clear_the_way(path, scratch);
    add_mount(command, path, entry, scratch);
  }
  for (const fs::path& device : gpu_devices(view))
    append_words(command, {"--dev-bind", device, device});
  for (const auto& [path, entry] : layout)
    if (entry.kind == LayoutEntry::hidden_folder) append_words(command, {"--remount-ro", path});
  append_words(command,
               {"--remount-ro", "/", "--chdir", fs::path(sandbox_scratch) / "work",
                nameless_launcher(), "isolation", "bubblewrap", "scratch", sandbox_scratch});
  return command;
}

}  // namespace packscore
