#include "harness/trial/draft.hpp"

#include <algorithm>

#include "harness/package/source_tree.hpp"

namespace packscore {

Draft::Draft(const fs::path& installed) {
  for (const auto& item : fs::recursive_directory_iterator(installed)) {
    const fs::path copy = folder() / item.path().lexically_relative(installed);
    if (item.is_symlink())
      fs::copy_symlink(item, copy);
    else if (item.is_directory())
      fs::create_directory(copy);
    else if (item.is_regular_file())
      fs::copy_file(item, copy);
  }
}

void Draft::hold(const Needs& needs) {
  std::erase_if(held_, [&](const std::string& name) {
    if (std::ranges::count(needs.files, name, &Need::name) > 0) return false;
    // An empty folder cannot be in a package, but Python would take it for a module.
    std::error_code not_empty;
    for (fs::path path = name; !path.empty() && fs::remove(folder() / path, not_empty);)
      path = path.parent_path();
    return true;
  });
  for (const Need& need : needs.files) {
    // What the build made may stand in the way, and a link of its making must not be followed.
    bool is_free = true;
    for (fs::path path = need.name; !path.empty(); path = path.parent_path()) {
      std::error_code error;
      const fs::file_status status = fs::symlink_status(folder() / path, error);
      is_free &= !fs::exists(status) || (path != need.name && fs::is_directory(status));
    }
    if (!is_free) continue;
    write_entry(entry_of(need), folder());
    held_.insert(need.name);
  }
}

void link_neighbours(const std::vector<fs::path>& neighbours, const fs::path& folder,
                     bool for_build) {
  constexpr size_t most_links = 4096;
  size_t links = 0;
  for (const fs::path& neighbour : neighbours) {
    std::error_code unreadable;
    for (const auto& item : fs::directory_iterator(neighbour, unreadable)) {
      const fs::path place = folder / item.path().filename();
      const fs::file_status status = fs::symlink_status(place);
      if (place.filename() == fixed_folder || (for_build && is_build_leftover(item))) continue;
      if (fs::is_directory(status))
        link_neighbours({item.path()}, place, for_build);
      else if (!fs::exists(status) && ++links <= most_links)
        fs::create_symlink(item, place);
    }
  }
}

}  // namespace packscore
