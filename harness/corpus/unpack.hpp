// Reads packed files through libarchive, one layer at a time: Silesia's samba is itself a tar file,
// so samba.bz2 must be looked at before its members are.
#pragma once

#include <memory>
#include <optional>

#include "harness/base/error.hpp"
#include "harness/base/files.hpp"

struct archive;
struct archive_entry;

namespace packscore {

enum class Packing {
  none,
  compressed,  // gz, bz2, xz or zst: one member, with no name and no stated size
  archive,     // tar, zip or 7z
};

// Judges by a file's first bytes, of which it needs 512.
Packing packing_of(std::string_view head);

// The packed file is damaged, or of a kind that cannot be read.
struct UnpackError : Failure {
  using Failure::Failure;
};

class Unpacker {
 public:
  // An archive is read through any compression around it.
  Unpacker(const fs::path& path, Packing packing);

  // Moves to the next regular file. False at the end.
  bool next();
  [[nodiscard]] std::string name() const;
  [[nodiscard]] std::optional<uint64_t> stated_bytes() const;
  // The next piece of the member, valid until the next call. Empty at the member's end.
  std::string_view read();

 private:
  void open();
  [[noreturn]] void fail() const;

  fs::path path_;
  Packing packing_;
  size_t headers_read_ = 0;
  bool damaged_ = false;  // the member that was read last
  std::unique_ptr<archive, int (*)(archive*)> reader_;
  archive_entry* entry_ = nullptr;
  std::string buffer_;
};

}  // namespace packscore
