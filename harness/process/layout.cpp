#include "harness/process/layout.hpp"

#include <sys/stat.h>

#include <algorithm>
#include <array>

namespace packscore {
namespace {

constexpr std::array system_folders{"/usr", "/etc", "/bin", "/sbin", "/lib", "/lib32", "/lib64"};

std::string parent_of(const std::string& path) {
  return path.substr(0, std::max<size_t>(path.rfind('/'), 1));
}

// Where a path leads, and what must exist for its spelling to work.
struct Route {
  std::string real = "/";
  mode_t type = S_IFDIR;  // 0 if nothing is there
  ViewLayout on_the_way;
};

// It remembers each step, for the paths of one view share most of theirs. Nothing is remembered
// from one view to the next: files change between commands.
class RouteFinder {
 public:
  Route follow(const fs::path& path) {
    constexpr int max_links = 40;  // as in the kernel
    Route route;
    Strings left = split(fs::absolute(path).string(), '/');
    std::ranges::reverse(left);
    for (int links = 0; !left.empty();) {
      const std::string name = std::move(left.back());
      left.pop_back();
      if (name.empty() || name == ".") continue;
      if (name == "..") {
        if (route.type == S_IFDIR) route.on_the_way.insert({route.real, {LayoutEntry::folder}});
        route.real = parent_of(route.real);
        continue;
      }
      const std::string next = (route.real == "/" ? "/" : route.real + "/") + name;
      const Step& step = look_at(next);
      if (step.type != S_IFLNK || ++links > max_links) {
        route.real = next;
        route.type = step.type == S_IFLNK ? 0 : step.type;
        continue;
      }
      route.on_the_way[next] = {LayoutEntry::link, step.target};
      if (step.target.starts_with('/')) route.real = "/";
      const Strings steps = split(step.target, '/');
      left.insert(left.end(), steps.rbegin(), steps.rend());
    }
    return route;
  }

 private:
  struct Step {
    mode_t type = 0;
    std::string target;
  };

  const Step& look_at(const std::string& path) {
    const auto [entry, is_new] = steps_.try_emplace(path);
    Step& step = entry->second;
    if (struct stat status{}; is_new && lstat(path.c_str(), &status) == 0) {
      step.type = status.st_mode & S_IFMT;
      if (std::error_code error; step.type == S_IFLNK) step.target = fs::read_symlink(path, error);
    }
    return step;
  }

  std::map<std::string, Step> steps_;
};

// "/tmp/a" for "/tmp/a/b", and likewise under /run.
std::optional<std::string> covered_top(const std::string& path) {
  for (const std::string covered : {"/tmp", sandbox_scratch})
    if (path.starts_with(covered + "/")) return path.substr(0, path.find('/', covered.size() + 1));
  return std::nullopt;
}

// Whether no program on the system could run without this folder.
bool holds_runtime(const fs::path& folder) {
  const auto holds = [&](const fs::path& path) { return is_within(path, folder); };
  constexpr std::array needed{"/etc",         "/usr/bin",       "/usr/sbin",     "/usr/lib64",
                              "/usr/libexec", "/usr/local/bin", "/usr/local/lib"};
  return std::ranges::any_of(needed, holds) || folder == "/usr/lib" ||
         is_file(folder / "libc.so.6");
}

// The nearest entry above a path that is a mount or a rule.
const LayoutEntry* entry_above(const ViewLayout& layout, std::string path) {
  while (path != "/") {
    path = parent_of(path);
    const auto entry = layout.find(path);
    if (entry != layout.end() && entry->second.kind != LayoutEntry::folder) return &entry->second;
  }
  return nullptr;
}

// Each step overrules those before it.
class Planner {
 public:
  explicit Planner(Sight sight) : sight_(sight) {}

  void show(const fs::path& path) {
    const Route route = routes_.follow(path);
    if (route.type != S_IFDIR && route.type != S_IFREG) return;
    pave(route);
    wishes_[route.real] = {LayoutEntry::shown};
    show_neighbours(route.real);
  }

  void hide(const fs::path& path) {
    const Route route = routes_.follow(path);
    if (route.type == S_IFREG) wishes_[route.real] = {LayoutEntry::hidden_file};
    if (route.type == S_IFDIR && (sight_ == Sight::closed || !holds_runtime(route.real)))
      wishes_[route.real] = {LayoutEntry::hidden_folder};
  }

  void cover_shared_folders() {
    for (const char* folder : {"/tmp", sandbox_scratch, "/dev", "/proc"})
      wishes_[folder] = {LayoutEntry::own};
  }

  // A package's own link must not bring what it points to into view, nor reopen what is hidden.
  void show_working_link(const fs::path& target) {
    const Route folder = routes_.follow(target.parent_path());
    const std::string path = fs::path(folder.real) / target.filename();
    if (!covered_top(path) || entry_above(wishes_, path)->kind != LayoutEntry::own) return;
    if (const Route route = routes_.follow(path); route.real != path || route.type == 0) return;
    pave(folder);
    wishes_.insert({path, {LayoutEntry::shown}});
  }

  void place(const PlacedFile& file) {
    const Route route = routes_.follow(file.place);
    pave(route);
    wishes_[route.real] = {LayoutEntry::placed, fs::absolute(file.source)};
  }

  [[nodiscard]] ViewLayout finish() const {
    ViewLayout layout;
    for (const auto& [path, entry] : wishes_) {
      const bool hides =
          entry.kind == LayoutEntry::hidden_folder || entry.kind == LayoutEntry::hidden_file;
      const bool always = entry.kind == LayoutEntry::own || entry.kind == LayoutEntry::placed;
      if (!path.starts_with("/proc/") && (always || hides == shows_through(layout, path)))
        layout.emplace(path, entry);
    }
    return layout;
  }

 private:
  void pave(const Route& route) {
    wishes_.insert(route.on_the_way.begin(), route.on_the_way.end());
    for (const auto& [path, entry] : route.on_the_way) show_neighbours(path);
  }

  // An encoder has its own /tmp and /run. Where it needs something there, it gets all that lies
  // under the same top entry, so that a script finds its neighbours.
  void show_neighbours(const std::string& path) {
    const auto top = covered_top(path);
    if (sight_ != Sight::machine || !top || *top == path) return;
    if (LayoutEntry& entry = wishes_[*top]; entry.kind == LayoutEntry::folder) entry = {};
  }

  Sight sight_;
  RouteFinder routes_;
  ViewLayout wishes_;
};

}  // namespace

bool is_system_path(const fs::path& path) {
  return std::ranges::any_of(system_folders,
                             [&](const char* folder) { return is_within(path, folder); });
}

bool shows_through(const ViewLayout& layout, const std::string& path) {
  const LayoutEntry* above = entry_above(layout, path);
  return above && above->kind == LayoutEntry::shown;
}

ViewLayout lay_out(const View& view, const std::vector<fs::path>& working_links) {
  Planner planner(view.sight);
  if (view.sight == Sight::machine) planner.show("/");
  if (view.sight == Sight::system)
    for (const char* folder : system_folders) planner.show(folder);
  if (view.gpu) planner.show("/sys");
  for (const fs::path& path : view.shown) planner.show(path);
  for (const fs::path& path : view.hidden) planner.hide(path);
  planner.cover_shared_folders();
  for (const fs::path& target : working_links) planner.show_working_link(target);
  for (const PlacedFile& file : view.placed) planner.place(file);
  return planner.finish();
}

}  // namespace packscore
