#include "harness/base/files.hpp"

#include <dirent.h>
#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <random>

#include "harness/base/error.hpp"
#include "harness/base/places.hpp"
#include "harness/base/units.hpp"

namespace packscore {
namespace {

// A device or a pipe, such as /dev/stdout, cannot be replaced, so it is written to directly.
fs::path partial_name(const fs::path& path) {
  if (fs::is_other(path)) return path;
  if (path.has_parent_path()) fs::create_directories(path.parent_path());
  return fs::path(path).replace_filename(fmt::format(".partial-{:08x}", std::random_device()()));
}

fs::path link_target(const fs::path& path) {
  return fs::is_symlink(path) && is_file(path) ? fs::canonical(path) : path;
}

// Goes by descriptors, for a program can nest folders deeper than any path can spell. What lies too
// deep for that too is moved up into `top`. Gives whether anything was.
bool empty_folder(int parent, const char* name, int top = -1, int depth = 0) {
  constexpr int max_depth = 64;
  struct stat status {};
  if (fstatat(parent, name, &status, AT_SYMLINK_NOFOLLOW) != 0 || !S_ISDIR(status.st_mode))
    return false;
  if ((status.st_mode & S_IRWXU) != S_IRWXU) fchmodat(parent, name, S_IRWXU, 0);
  if (depth == max_depth)
    return renameat(parent, name, top, fmt::format(".deep-{}", status.st_ino).c_str()) == 0;
  const int folder = openat(parent, name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
  DIR* listing = folder < 0 ? nullptr : fdopendir(folder);
  if (!listing) return false;
  bool moved = false;
  while (const dirent* entry = readdir(listing)) {
    const std::string_view inner = entry->d_name;
    if (inner == "." || inner == ".." || unlinkat(folder, entry->d_name, 0) == 0) continue;
    moved |= empty_folder(folder, entry->d_name, depth == 0 ? folder : top, depth + 1);
    unlinkat(folder, entry->d_name, AT_REMOVEDIR);
  }
  closedir(listing);
  return moved;
}

}  // namespace

void fail_on_file(std::string_view verb, const fs::path& path) {
  const int error = errno;
  const std::string message = fmt::format("cannot {} {}: {}", verb, path.string(), strerror(error));
  if (error == ENOSPC || error == EDQUOT || error == EFBIG) throw DiskFull(message);
  throw Failure(message);
}

File::File(fs::path path, int open_flags, unsigned mode)
    : path_(std::move(path)), descriptor_(open(path_.c_str(), open_flags | O_CLOEXEC, mode)) {
  if (descriptor_ < 0) fail_on_file((open_flags & O_ACCMODE) == O_RDONLY ? "read" : "write", path_);
}

File::~File() { close(descriptor_); }

void File::write(std::string_view data) {
  while (!data.empty()) {
    const ssize_t count = TEMP_FAILURE_RETRY(::write(descriptor_, data.data(), data.size()));
    if (count < 0) fail_on_file("write", path_);
    data.remove_prefix(count);
  }
}

void File::read_all(const std::function<void(std::string_view)>& take) {
  std::array<char, 1 << 17> buffer;
  while (const ssize_t count =
             TEMP_FAILURE_RETRY(read(descriptor_, buffer.data(), buffer.size()))) {
    if (count < 0) fail_on_file("read", path_);
    take({buffer.data(), size_t(count)});
  }
}

std::string read_file(const fs::path& path, uint64_t limit_bytes) {
  std::string data;
  File file(path, O_RDONLY);
  const auto check = [&](uint64_t bytes) {
    if (bytes > limit_bytes)
      throw Failure(fmt::format("{}: its size is over the limit of {} bytes", path.string(),
                                group_digits(limit_bytes)));
  };
  if (is_file(path)) check(fs::file_size(path));
  file.read_all([&](std::string_view piece) {
    check(data.size() + piece.size());
    data += piece;
  });
  return data;
}

std::string read_tail(const fs::path& path, uint64_t bytes) {
  File file(path, O_RDONLY);
  lseek(file.descriptor(), -off_t(std::min<uint64_t>(bytes, fs::file_size(path))), SEEK_END);
  std::string data;
  file.read_all([&](std::string_view piece) { data += piece; });
  return data;
}

AtomicFile::AtomicFile(const fs::path& path)
    : path_(link_target(path)),
      partial_path_(partial_name(path_)),
      file_(partial_path_, O_WRONLY | O_CREAT) {}

AtomicFile::~AtomicFile() {
  if (partial_path_ != path_) unlink(partial_path_.c_str());
}

void AtomicFile::commit() {
  if (partial_path_ == path_) return;
  if (fdatasync(file_.descriptor()) != 0 || rename(partial_path_.c_str(), path_.c_str()) != 0)
    fail_on_file("write", path_);
}

void write_file(const fs::path& path, std::string_view data) {
  AtomicFile file(path);
  file.write(data);
  file.commit();
}

TempFolder::TempFolder() : TempFolder(scratch_folder()) {}

TempFolder::TempFolder(const fs::path& parent) {
  fs::create_directories(parent);
  std::string name = fs::absolute(parent) / "packscore-XXXXXX";
  if (!mkdtemp(name.data())) fail_on_file("make a folder in", parent);
  path_ = name;
}

TempFolder::~TempFolder() { remove_tree(path_); }

void remove_tree(const fs::path& path) noexcept {
  while (empty_folder(AT_FDCWD, path.c_str())) continue;
  std::error_code error;
  fs::remove(path, error);
}

bool is_within(const fs::path& path, const fs::path& folder) {
  const fs::path relative = path.lexically_normal().lexically_relative(folder.lexically_normal());
  return !relative.empty() && *relative.begin() != "..";
}

bool stays_inside(std::string_view name) {
  const fs::path path(name);
  return !name.empty() && name.find('\0') == std::string_view::npos && path.is_relative() &&
         std::none_of(path.begin(), path.end(), [](const fs::path& part) { return part == ".."; });
}

bool is_file(const fs::path& path) {
  std::error_code error;
  return fs::is_regular_file(path, error);
}

}  // namespace packscore
