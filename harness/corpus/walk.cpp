#include "harness/corpus/walk.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "harness/base/error.hpp"
#include "harness/base/interrupt.hpp"

namespace packscore {
namespace {

void walk(const fs::path& folder, const fs::path& relative, std::vector<fs::path> above,
          FolderListing& listing) {
  throw_if_interrupted();
  std::error_code error;
  const fs::path real = fs::canonical(folder, error);
  if (std::ranges::any_of(above, [&](const fs::path& outer) { return is_within(outer, real); }))
    return;
  above.push_back(real);
  for (const auto& entry : fs::directory_iterator(folder, error)) {
    std::error_code broken_link;
    const fs::path name = relative / entry.path().filename();
    if (entry.is_directory(broken_link))
      walk(entry.path(), name, above, listing);
    else if (entry.is_regular_file(broken_link))
      listing.files.push_back(name);
  }
  if (error)
    listing.faults.push_back(
        fmt::format("cannot read {}: {}", printable(folder.string()), error.message()));
}

}  // namespace

FolderListing list_files_under(const fs::path& folder) {
  FolderListing listing;
  walk(folder, "", {}, listing);
  std::ranges::sort(listing.files);
  return listing;
}

void require_file_or_folder(const fs::path& path) {
  std::error_code error;
  const fs::file_status status = fs::status(path, error);
  if (error) throw UsageError(fmt::format("{}: {}", printable(path.string()), error.message()));
  if (!fs::is_regular_file(status) && !fs::is_directory(status))
    throw UsageError(
        fmt::format("{}: it is not a regular file or a folder; save it to a file first",
                    printable(path.string())));
}

}  // namespace packscore
