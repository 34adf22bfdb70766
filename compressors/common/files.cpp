#include "compressors/common/files.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <csignal>
#include <cstring>
#include <filesystem>
#include <utility>

namespace packscore {
namespace {

std::atomic<const char*> remove_on_signal{nullptr};

void remove_partial_output(int number) {
  if (const char* path = remove_on_signal.load()) unlink(path);
  signal(number, SIG_DFL);
  raise(number);
}

}  // namespace

InputFile::InputFile(const std::string& path)
    : file_(path == "-" ? stdin : fopen(path.c_str(), "rb")) {
  struct stat status {};
  if (!file_ || fstat(fileno(file_), &status) != 0)
    fail(std::string("cannot read it: ") + strerror(errno));
  if (S_ISDIR(status.st_mode)) fail("it is a folder; pack it with tar first");
  if (S_ISREG(status.st_mode)) size_bytes_ = status.st_size;
}

InputFile::~InputFile() {
  if (file_ != stdin) fclose(file_);
}

Bytes InputFile::read(uint64_t most) {
  constexpr uint64_t step_bytes = 1 << 20;
  Bytes data;
  // One spare step, so that the last read of a file never moves the data.
  if (size_bytes_) data.reserve(std::min(most, *size_bytes_ + step_bytes));
  while (data.size() < most && !feof(file_)) {
    const size_t had = data.size();
    data.resize(std::min(most, had + step_bytes));
    data.resize(had + fread(data.data() + had, 1, data.size() - had, file_));
    if (ferror(file_)) fail(std::string("cannot read it: ") + strerror(errno));
  }
  return data;
}

bool InputFile::at_end() {
  const int next = getc(file_);
  if (ferror(file_)) fail(std::string("cannot read it: ") + strerror(errno));
  return ungetc(next, file_) == EOF;
}

OutputFile::OutputFile(const std::string& path, const InputFile& input, bool force) : path_(path) {
  signal(SIGXFSZ, SIG_IGN);  // a file size limit then shows as a failed write
  if (path == "-") {
    file_ = stdout;
    return;
  }
  struct stat source {};
  struct stat target {};
  fstat(fileno(input.stream()), &source);
  if (stat(path.c_str(), &target) == 0) {
    if (!S_ISREG(target.st_mode)) {
      file_ = fopen(path.c_str(), "wb");
      if (!file_) fail_to_write();
      return;
    }
    if (source.st_dev == target.st_dev && source.st_ino == target.st_ino)
      fail("the output is the same file as the input; name another");
    if (!force) fail(path + " exists; give --force to replace it");
    path_ = std::filesystem::canonical(path);  // write through a link, not over it
  }
  partial_path_ = std::filesystem::path(path_).replace_filename(".partial-XXXXXX");
  const int descriptor = mkstemp(partial_path_.data());
  if (descriptor < 0) fail_to_write();
  remove_on_signal = partial_path_.c_str();
  for (const int number : {SIGINT, SIGTERM, SIGHUP})
    if (signal(number, remove_partial_output) == SIG_IGN) signal(number, SIG_IGN);
  // A private input makes a private output.
  const mode_t mask = umask(0);
  umask(mask);
  fchmod(descriptor, (S_ISREG(source.st_mode) ? source.st_mode | S_IWUSR : 0666) & 0666 & ~mask);
  file_ = fdopen(descriptor, "wb");
}

OutputFile::~OutputFile() {
  if (file_ && file_ != stdout) fclose(file_);
  if (!partial_path_.empty()) unlink(partial_path_.c_str());
  remove_on_signal = nullptr;
}

void OutputFile::write(ByteSpan data) {
  if (!data.empty() && fwrite(data.data(), 1, data.size(), file_) != data.size()) fail_to_write();
}

void OutputFile::commit() {
  if (fflush(file_) != 0) fail_to_write();
  if (partial_path_.empty()) return;
  if (fclose(std::exchange(file_, nullptr)) != 0) fail_to_write();
  if (rename(partial_path_.c_str(), path_.c_str()) != 0) fail_to_write();
  remove_on_signal = nullptr;
  partial_path_.clear();
}

void OutputFile::fail_to_write() const {
  const std::string cause = strerror(errno);
  fail("cannot write " + (path_ == "-" ? "to stdout" : path_) + ": " + cause);
}

}  // namespace packscore
