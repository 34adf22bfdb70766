// One download through curl, with redirects, retries and resume.
#pragma once

#include "harness/base/error.hpp"
#include "harness/base/files.hpp"

namespace packscore {

// The server or the network is at fault, so another address may work.
struct DownloadError : Failure {
  using Failure::Failure;
};

// Appends to `file`, which is open with O_APPEND, what it still lacks of `url`. Shows progress on a
// terminal. On an error, what has arrived stays in the file.
void download(const std::string& url, File& file, uint64_t limit_bytes);

}  // namespace packscore
