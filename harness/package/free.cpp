#include "harness/package/free.hpp"

#include <algorithm>

#include "harness/package/installed.hpp"
#include "harness/process/sandbox.hpp"

namespace packscore {
namespace {

template <class T>
void append_new(std::vector<T>& list, const std::vector<T>& more) {
  for (const T& item : more)
    if (std::ranges::find(list, item) == list.end()) list.push_back(item);
}

// The length of the longest of `places` that is or holds the real path `file`; 0 if none does.
size_t closest_holder(const std::vector<fs::path>& places, const std::string& file) {
  static Memo<std::string> real_places;
  size_t closest = 0;
  for (const fs::path& place : places) {
    const std::string real = real_places.get(place, [&] { return real_path(place).string(); });
    if (file.starts_with(real) && (file.size() == real.size() || file[real.size()] == '/'))
      closest = std::max(closest, real.size());
  }
  return closest;
}

}  // namespace

void FreeWorld::add(const FreeWorld& other) {
  append_new(names, other.names);
  append_new(shown, other.shown);
  append_new(hidden, other.hidden);
  append_new(path, other.path);
  // Where a sandbox only denies the system's python3, a shell would still stop its search there.
  std::stable_partition(path.begin(), path.end(),
                        [](const auto& folder) { return !is_system_path(folder); });
  for (const auto& [name, value] : other.variables) {
    const auto [mine, is_new] = variables.emplace(name, value);
    if (is_new || name != "LD_LIBRARY_PATH") continue;
    Strings folders = split(mine->second, ':');
    append_new(folders, split(value, ':'));
    mine->second = join(folders, ":");
  }
}

void FreeWorld::show(const fs::path& place) {
  if (std::error_code error; fs::exists(place, error)) append_new(shown, {place});
}

void FreeWorld::hide(const fs::path& place) {
  std::error_code error;
  if (fs::exists(place, error) && !fs::is_symlink(place, error)) append_new(hidden, {place});
}

bool FreeWorld::covers(const fs::path& file) const {
  const std::string real = real_path(file);
  return closest_holder(shown, real) > closest_holder(hidden, real);
}

}  // namespace packscore
