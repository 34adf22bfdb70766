#include "compressors/common/files.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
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

bool is_same_file(const struct stat& one, const struct stat& other) {
  return one.st_dev == other.st_dev && one.st_ino == other.st_ino;
}

// The open file that a name such as /dev/stdout or /dev/fd/3 stands for, or -1. Opening it again
// would lose its place, and a shell's >> with it.
int named_descriptor(const std::string& path) {
  if (path == "-" || path == "/dev/stdout") return STDOUT_FILENO;
  if (path == "/dev/stderr") return STDERR_FILENO;
  const std::filesystem::path folder = std::filesystem::path(path).parent_path();
  const std::string number = std::filesystem::path(path).filename();
  const bool is_number = !number.empty() && number.size() < 8 &&
                         number.find_first_not_of("0123456789") == std::string::npos;
  return is_number && (folder == "/dev/fd" || folder == "/proc/self/fd") ? std::stoi(number) : -1;
}

// What may not be carried over is left out, but never so that more people can use the file.
void copy_attributes(const struct stat& source, int descriptor) {
  mode_t mode = source.st_mode & (S_IRWXU | S_IRWXG | S_IRWXO);
  if (fchown(descriptor, source.st_uid, source.st_gid) != 0 &&
      fchown(descriptor, uid_t(-1), source.st_gid) != 0) {
    const mode_t shared = mode >> 3 & mode & S_IRWXO;  // what both the group and others had
    mode = (mode & S_IRWXU) | shared << 3 | shared;
  }
  fchmod(descriptor, mode);
  futimens(descriptor, std::array{source.st_atim, source.st_mtim}.data());
}

}  // namespace

InputFile::InputFile(const std::string& path)
    : path_(path), file_(path == "-" ? stdin : fopen(path.c_str(), "rb")) {
  if (!file_ || fstat(fileno(file_), &status_) != 0)
    fail(std::string("cannot read it: ") + strerror(errno));
  if (S_ISDIR(status_.st_mode)) fail("it is a folder; pack it with tar first");
  if (S_ISREG(status_.st_mode)) size_bytes_ = status_.st_size;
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

void InputFile::remove() const {
  struct stat now {};
  if (stat(path_.c_str(), &now) != 0 || !is_same_file(now, status_) ||
      now.st_size != status_.st_size || now.st_mtim.tv_sec != status_.st_mtim.tv_sec ||
      now.st_mtim.tv_nsec != status_.st_mtim.tv_nsec)
    fail("it changed while it was read, so it is kept");
  if (unlink(path_.c_str()) != 0) fail(std::string("cannot remove it: ") + strerror(errno));
}

OutputFile::OutputFile(const std::string& path, const InputFile& input, bool force, Naming naming)
    : path_(path), force_(force) {
  signal(SIGXFSZ, SIG_IGN);  // a file size limit then shows as a failed write
  const int descriptor = naming == Naming::given ? named_descriptor(path) : -1;
  struct stat target {};
  const bool exists =
      (descriptor >= 0 ? fstat(descriptor, &target) : stat(path.c_str(), &target)) == 0;
  if (exists && S_ISREG(target.st_mode) && is_same_file(input.status(), target))
    fail("the output is the same file as the input; name another");
  if (descriptor >= 0 || (exists && !S_ISREG(target.st_mode) && naming == Naming::given)) {
    file_ = descriptor == STDOUT_FILENO ? stdout
            : descriptor >= 0           ? fdopen(dup(descriptor), "wb")
                                        : fopen(path.c_str(), "wb");
    if (!file_) fail_to_write();
    return;
  }
  if (!force && lstat(path.c_str(), &target) == 0)
    fail(path + " exists; give --force to replace it");
  if (naming == Naming::derived) model_ = input.status();
  if (exists && naming == Naming::given) path_ = std::filesystem::canonical(path);
  open_partial(input.status());
}

void OutputFile::open_partial(const struct stat& source) {
  partial_path_ = std::filesystem::path(path_).replace_filename(".partial-XXXXXX");
  for (const int number :
       {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGPIPE, SIGXCPU, SIGALRM, SIGUSR1, SIGUSR2, SIGABRT})
    if (signal(number, remove_partial_output) == SIG_IGN) signal(number, SIG_IGN);
  // The name is filled in where it stands, so a signal finds the file from its first moment.
  remove_on_signal = partial_path_.c_str();
  const int descriptor = mkstemp(partial_path_.data());
  if (descriptor < 0) {
    remove_on_signal = nullptr;
    fail_to_write();
  }
  file_ = fdopen(descriptor, "wb");
  if (model_) return;
  // A private input makes a private output.
  const mode_t mask = umask(0);
  umask(mask);
  fchmod(descriptor, (S_ISREG(source.st_mode) ? source.st_mode | S_IWUSR : 0666) & 0666 & ~mask);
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
  if (model_) copy_attributes(*model_, fileno(file_));
  if (durable_ && fsync(fileno(file_)) != 0) fail_to_write();
  if (fclose(std::exchange(file_, nullptr)) != 0) fail_to_write();
  take_name();
  if (!durable_) return;
  const std::string folder = std::filesystem::path(path_).replace_filename(".");
  const int descriptor = open(folder.c_str(), O_RDONLY | O_DIRECTORY);
  // Some file systems cannot flush a folder, and say so with EINVAL.
  const bool flushed = descriptor >= 0 && (fsync(descriptor) == 0 || errno == EINVAL);
  if (!flushed) fail_to_write();
  close(descriptor);
}

void OutputFile::take_name() {
  // A file of that name may have appeared meanwhile. Not every file system can refuse it here.
  const auto move = [&](unsigned flags) {
    return renameat2(AT_FDCWD, partial_path_.c_str(), AT_FDCWD, path_.c_str(), flags) == 0;
  };
  if (!move(force_ ? 0 : RENAME_NOREPLACE) && !(errno == EINVAL && move(0))) fail_to_write();
  remove_on_signal = nullptr;
  partial_path_.clear();
}

void OutputFile::fail_to_write() const {
  const std::string cause = strerror(errno);
  fail("cannot write " + (path_ == "-" ? "to stdout" : path_) + ": " + cause);
}

}  // namespace packscore
