// A compressor's input and output. The path "-" is stdin or stdout.
#pragma once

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

 private:
  FILE* file_;
  std::optional<uint64_t> size_bytes_;
};

// A file appears under its name only on `commit`. After an error or a fatal signal, nothing is
// left, and a file that was to be replaced is as it was.
class OutputFile {
 public:
  OutputFile(const std::string& path, const InputFile& input, bool force);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  void write(ByteSpan data);
  void commit();

 private:
  [[noreturn]] void fail_to_write() const;

  std::string path_;
  std::string partial_path_;  // empty when writing straight to a stream or a device
  FILE* file_ = nullptr;
};

}  // namespace packscore
