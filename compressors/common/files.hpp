// A compressor's input and output. The path "-" is stdin or stdout.
#pragma once

#include <sys/stat.h>

#include <cstdio>
#include <optional>
#include <string>

#include "decoders/common/bytes.hpp"

namespace packscore {

class InputFile {
 public:
  explicit InputFile(const std::string& path);
  InputFile(const InputFile&) = delete;
  InputFile& operator=(const InputFile&) = delete;
  ~InputFile();

  [[nodiscard]] FILE* stream() const { return file_; }
  // Unknown for a pipe.
  [[nodiscard]] std::optional<uint64_t> size_bytes() const { return size_bytes_; }
  // Fewer than `most` bytes only at the end.
  Bytes read(uint64_t most);
  bool at_end();
  // As it was when it was opened.
  [[nodiscard]] const struct stat& status() const { return status_; }
  // Fails, and keeps the file, if it has changed since it was opened.
  void remove() const;

 private:
  std::string path_;
  FILE* file_;
  struct stat status_ {};
  std::optional<uint64_t> size_bytes_;
};

enum class Naming {
  given,    // by the user, so it may be a device or a link, which is written through
  derived,  // from the input's name: a new plain file with the input's mode, dates and owner
};

// A file appears under its name only on `commit`. After an error or a fatal signal, nothing is
// left, and a file that was to be replaced is as it was.
class OutputFile {
 public:
  OutputFile(const std::string& path, const InputFile& input, bool force,
             Naming naming = Naming::given);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  void write(ByteSpan data);
  // Has `commit` wait until the file and its name are on the disk.
  void flush_to_disk() { durable_ = true; }
  void commit();

 private:
  [[noreturn]] void fail_to_write() const;
  void open_partial(const struct stat& source);
  void take_name();

  std::string path_;
  std::string partial_path_;  // empty when writing straight to a stream or a device
  FILE* file_ = nullptr;
  bool force_;
  bool durable_ = false;
  std::optional<struct stat> model_;  // whose mode, dates and owner it gets
};

}  // namespace packscore
