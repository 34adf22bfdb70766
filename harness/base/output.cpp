#include "harness/base/output.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <optional>

#include "harness/base/error.hpp"
#include "harness/base/text.hpp"

namespace packscore {
namespace {

// It tries to make a file, for permissions say nothing of a folder such as /proc.
std::optional<std::string> why_no_file_fits_in(const fs::path& folder) {
  std::error_code error;
  fs::path nearest_present = folder;
  while (!fs::exists(fs::symlink_status(nearest_present, error)))
    nearest_present = nearest_present.parent_path();
  if (!fs::is_directory(nearest_present, error))
    return nearest_present.string() + " is not a folder";
  std::string probe = nearest_present / ".partial-XXXXXX";
  const int descriptor = mkstemp(probe.data());
  if (descriptor < 0) {
    const char* cause = strerror(errno);
    return fmt::format(
        "the folder {} {} ({})", folder.string(),
        nearest_present == folder ? "takes no new file" : "is missing and cannot be made", cause);
  }
  close(descriptor);
  unlink(probe.c_str());
  return std::nullopt;
}

std::optional<std::string> why_unwritable(const fs::path& path, Writing writing) {
  std::error_code error;
  const fs::file_status status = fs::status(path, error);
  if (fs::is_directory(status) || !path.has_filename()) return "it is a folder";
  if (!fs::status_known(status)) return error.message();
  if (fs::is_other(status) || (fs::exists(status) && writing == Writing::append)) {
    if (access(path.c_str(), W_OK) == 0) return std::nullopt;
    return strerror(errno);
  }
  return why_no_file_fits_in(
      (is_file(path) ? fs::canonical(path) : fs::absolute(path)).parent_path());
}

}  // namespace

void require_writable(const fs::path& path, std::string_view option, Writing writing) {
  if (path.empty()) return;
  if (const auto cause = why_unwritable(path, writing))
    throw UsageError(printable(
        fmt::format("{}: cannot write {}: {}; name another file", option, path.string(), *cause)));
}

void append_to_file(const fs::path& path, std::string_view data) {
  if (path.has_parent_path()) fs::create_directories(path.parent_path());
  File(path, O_WRONLY | O_CREAT | O_APPEND).write(data);
}

}  // namespace packscore
