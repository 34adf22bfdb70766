// Thin wrappers over the system, for a program that must stay small.
#pragma once

#include <dirent.h>
#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <ctime>
#include <string>
#include <string_view>
#include <utility>

namespace packscore {

// Owns a file descriptor. A failed call's -1 makes one that is false.
class Descriptor {
 public:
  explicit Descriptor(long number = -1) : number_(int(number)) {}
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor() {
    const int error = errno;
    if (number_ >= 0) close(number_);
    errno = error;
  }

  explicit operator bool() const { return number_ >= 0; }
  [[nodiscard]] int get() const { return number_; }
  // Leads to the same file whatever is renamed meanwhile.
  [[nodiscard]] std::string path() const { return "/proc/self/fd/" + std::to_string(number_); }

 private:
  int number_;
};

[[noreturn]] inline void give_up(const char* step) {
  fprintf(stderr, "launcher: %s: %s\n", step, strerror(errno));
  _exit(EXIT_FAILURE);
}

inline double clock_s(clockid_t clock = CLOCK_MONOTONIC) {
  timespec time{};
  clock_gettime(clock, &time);
  return double(time.tv_sec) + double(time.tv_nsec) / 1e9;
}

inline std::string proc_path(int id, std::string_view name) {
  return ("/proc/" + std::to_string(id) + "/").append(name);
}

// The start of a file in /proc. Empty if the process has gone or may not be read.
inline std::string read_proc(int id, std::string_view name) {
  const Descriptor file(open(proc_path(id, name).c_str(), O_RDONLY | O_CLOEXEC));
  std::array<char, 2048> text;
  const ssize_t count = file ? read(file.get(), text.data(), text.size()) : 0;
  return {text.data(), count > 0 ? size_t(count) : 0};
}

// The number after `label` in such a file, or 0.
inline uint64_t number_after(const std::string& text, std::string_view label, int base = 10) {
  const size_t at = text.find(label);
  return at == std::string::npos ? 0 : strtoull(&text[at + label.size()], nullptr, base);
}

inline std::string read_link(const std::string& path, int folder = AT_FDCWD) {
  std::array<char, 4096> text;
  const ssize_t count = readlinkat(folder, path.c_str(), text.data(), text.size());
  return {text.data(), count > 0 ? size_t(count) : 0};
}

inline bool lies_under(std::string_view path, std::string_view folder) {
  if (folder == "/") return path.size() > 1;
  return path.size() > folder.size() && path.starts_with(folder) && path[folder.size()] == '/';
}

// Calls `visit(descriptor of the folder, name)` for each entry. False if it cannot be listed.
bool for_each_entry(int parent, const std::string& name, auto&& visit) {
  const int number = openat(parent, name.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  DIR* folder = number < 0 ? nullptr : fdopendir(number);
  if (!folder) return false;
  while (const dirent* entry = readdir(folder))
    if (strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0)
      visit(number, static_cast<const char*>(entry->d_name));
  closedir(folder);
  return true;
}

}  // namespace packscore
