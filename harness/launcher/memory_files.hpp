// The files that a command makes with memfd_create. They are memory that belongs to no process,
// and one can be kept where /proc does not show it: in a message, or by a mapping of one page.
#pragma once

#include <sys/mman.h>
#include <sys/stat.h>

#include <map>
#include <mutex>

#include "harness/launcher/question.hpp"

namespace packscore {

class MemoryFiles {
 public:
  // Makes the file for the caller, and keeps a way to look at it.
  void answer(const Question& question) {
    const unsigned flags = question.integer(1);
    const auto name = question.text(0);
    const Descriptor file(memfd_create(name.value_or("").c_str(), flags | MFD_CLOEXEC));
    if (!file) return question.fail(errno);
    Descriptor kept(open(file.path().c_str(), O_RDONLY | O_CLOEXEC));
    struct flock mark = far_byte(F_RDLCK);
    struct stat status {};
    if (!kept || fcntl(file.get(), F_OFD_SETLK, &mark) != 0 || fstat(file.get(), &status) != 0)
      return question.fail(errno);
    {
      const std::scoped_lock lock(mutex_);
      std::erase_if(files_, [](const auto& entry) { return !in_use(entry.second); });
      files_.emplace(status.st_ino, std::move(kept));
    }
    question.answer(question.give(file, flags & MFD_CLOEXEC));
  }

  // Adds the size of each, by inode. One that the command has let go of is counted a last time,
  // for the launcher has kept its memory until now.
  void measure(std::map<ino_t, uint64_t>& bytes) {
    const std::scoped_lock lock(mutex_);
    std::erase_if(files_, [&](const auto& entry) {
      struct stat status {};
      if (fstat(entry.second.get(), &status) == 0) bytes[entry.first] = status.st_blocks * 512;
      return !in_use(entry.second);
    });
  }

 private:
  static struct flock far_byte(short type) { return {type, SEEK_SET, INT64_MAX - 1, 1, 0}; }

  // The lock belongs to the command's open file, and goes with the last reference to that.
  static bool in_use(const Descriptor& kept) {
    struct flock probe = far_byte(F_WRLCK);
    return fcntl(kept.get(), F_OFD_GETLK, &probe) != 0 || probe.l_type != F_UNLCK;
  }

  std::mutex mutex_;
  std::map<ino_t, Descriptor> files_;
};

}  // namespace packscore
