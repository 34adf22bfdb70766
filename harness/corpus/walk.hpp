#pragma once

#include "harness/base/files.hpp"
#include "harness/base/text.hpp"

namespace packscore {

struct FolderListing {
  std::vector<fs::path> files;  // relative to the folder, sorted
  Strings faults;               // one for each folder that could not be read
};

// The regular files under a folder. Links are followed, except back to a folder above them.
FolderListing list_files_under(const fs::path& folder);

// Throws a UsageError unless `path` is a regular file or a folder.
void require_file_or_folder(const fs::path& path);

}  // namespace packscore
