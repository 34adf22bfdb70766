// Reading and writing files so that an error names its cause and leaves nothing half done.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <string>
#include <string_view>

namespace packscore {

namespace fs = std::filesystem;

// Throws a Failure, or DiskFull, such as "cannot read PATH: cause", from errno.
[[noreturn]] void fail_on_file(std::string_view verb, const fs::path& path);

// An open file descriptor.
class File {
 public:
  File(fs::path path, int open_flags, unsigned mode = 0666);
  File(const File&) = delete;
  File& operator=(const File&) = delete;
  ~File();

  [[nodiscard]] const fs::path& path() const { return path_; }
  [[nodiscard]] int descriptor() const { return descriptor_; }
  void write(std::string_view data);
  // Streams the rest of the file in pieces.
  void read_all(const std::function<void(std::string_view)>& take);

 private:
  fs::path path_;
  int descriptor_;
};

// Fails, and names the limit, if the file is longer than `limit_bytes`.
std::string read_file(const fs::path& path, uint64_t limit_bytes = UINT64_MAX);
// The last `bytes` of a file.
std::string read_tail(const fs::path& path, uint64_t bytes);

// Writes a file that appears under its name, whole, only on `commit`. Makes missing folders.
class AtomicFile {
 public:
  explicit AtomicFile(const fs::path& path);
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;
  ~AtomicFile();

  void write(std::string_view data) { file_.write(data); }
  void commit();

 private:
  fs::path path_;
  fs::path partial_path_;
  File file_;
};

void write_file(const fs::path& path, std::string_view data);

// A new private folder, removed with all that is in it.
class TempFolder {
 public:
  TempFolder();  // in `scratch_folder()`
  explicit TempFolder(const fs::path& parent);
  TempFolder(const TempFolder&) = delete;
  TempFolder& operator=(const TempFolder&) = delete;
  ~TempFolder();

  [[nodiscard]] const fs::path& path() const { return path_; }

 private:
  fs::path path_;
};

// Removes a tree even where a program took away its permissions. Follows no link.
void remove_tree(const fs::path& path) noexcept;

// Whether `path` is `folder` or lies under it, going by their text.
bool is_within(const fs::path& path, const fs::path& folder);
// Whether a name from a ledger, a manifest or a zip is relative and cannot climb out.
bool stays_inside(std::string_view name);
// Like fs::is_regular_file, but false where the path cannot even be looked at.
bool is_file(const fs::path& path);

}  // namespace packscore
