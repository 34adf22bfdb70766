// The end of what a command prints. The rest is counted and dropped.
#pragma once

#include <algorithm>

#include "harness/launcher/system.hpp"

namespace packscore {

class LogTail {
 public:
  explicit LogTail(uint64_t kept_bytes) : kept_bytes_(kept_bytes) {
    std::array<int, 2> ends{};
    if (pipe2(ends.data(), O_CLOEXEC) != 0) give_up("pipe");
    read_end_ = Descriptor(ends[0]);
    write_end_ = Descriptor(ends[1]);
    fcntl(ends[0], F_SETFL, O_NONBLOCK);
    fcntl(ends[0], F_SETPIPE_SZ, 256 << 10);
  }

  [[nodiscard]] int read_end() const { return read_end_.get(); }
  [[nodiscard]] int write_end() const { return write_end_.get(); }
  [[nodiscard]] uint64_t printed_bytes() const { return printed_bytes_; }

  // Takes what is waiting, up to a pipeful. Gives how much that was.
  size_t drain() {
    size_t taken = 0;
    std::array<char, 64 << 10> piece;
    for (ssize_t count = 0;
         taken < 1 << 20 && (count = read(read_end(), piece.data(), piece.size())) > 0;) {
      taken += count;
      tail_.append(piece.data(), count);
      if (tail_.size() > 2 * kept_bytes_) trim();  // seldom, for it moves all that is kept
    }
    printed_bytes_ += taken;
    return taken;
  }

  void print() {
    trim();
    fwrite(tail_.data(), 1, tail_.size(), stderr);
  }

 private:
  void trim() { tail_.erase(0, tail_.size() - std::min(tail_.size(), kept_bytes_)); }

  size_t kept_bytes_;
  uint64_t printed_bytes_ = 0;
  std::string tail_;
  Descriptor read_end_;
  Descriptor write_end_;
};

}  // namespace packscore
