// Zip files whose every byte is counted.
#pragma once

#include "harness/base/files.hpp"
#include "harness/base/text.hpp"

namespace packscore {

struct ZipEntry {
  std::string name;
  std::string data;
  bool executable = false;
  bool deflate = true;    // false for data that is compressed already
  bool may_link = false;  // if an earlier entry is the same, this becomes a link to it
};

// The smallest plain zip: deflate at its best, no extra fields, and a fixed date. The same
// entries give the same bytes. It holds under 4 GiB and 65,536 entries.
std::string make_zip(const std::vector<ZipEntry>& entries);

// With `copy`, a link to an earlier file of the zip is unpacked as a copy of that file.
enum class Links { refuse, copy };

// Unpacks into an empty folder and gives the files' names. Throws a Failure for a damaged zip, a
// path that escapes, any other link, a repeated name, or more than `limit_bytes` unpacked.
Strings unpack_zip(const fs::path& zip, const fs::path& folder, uint64_t limit_bytes,
                   Links links = Links::refuse);

}  // namespace packscore
