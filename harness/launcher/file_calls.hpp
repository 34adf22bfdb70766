// Under Landlock: a command may change the mode, owner, dates and length of its own files only.
#pragma once

#include "harness/launcher/question.hpp"

namespace packscore {

class FileChange {
 public:
  FileChange(const Question& question, const std::string& scratch)
      : question_(question), scratch_(scratch) {}

  // As a system call: -1 and errno if it fails.
  [[nodiscard]] int make() const {
    const auto& arguments = question_.arguments;
    const int first = question_.integer(0);
    const size_t word = question_.narrow ? 4 : 8;
    switch (question_.call) {
      case Call::chmod:
        return set_mode(named(AT_FDCWD, 0), 1);
      case Call::fchmod:
        return set_mode(opened(), 1);
      case Call::fchmodat:
        return set_mode(named(first, 1), 2);
      case Call::chown:
        return set_owner(named(AT_FDCWD, 0), 1);
      case Call::lchown:
        return set_owner(named(AT_FDCWD, 0, AT_SYMLINK_NOFOLLOW), 1);
      case Call::fchown:
        return set_owner(opened(), 1);
      case Call::fchownat:
        return set_owner(named(first, 1, question_.integer(4)), 2);
      case Call::utime:
        return set_dates(named(AT_FDCWD, 0), 1, word, 0);
      case Call::utimes:
        return set_dates(named(AT_FDCWD, 0), 1, word, 1000);
      case Call::futimesat:
        return set_dates(arguments[1] ? named(first, 1) : opened(), 2, word, 1000);
      case Call::utimensat:
      case Call::utimensat_time64:
        return set_dates(arguments[1] ? named(first, 1, question_.integer(3)) : opened(), 2,
                         question_.call == Call::utimensat ? word : 8, 1);
      case Call::truncate:
        return set_length(named(AT_FDCWD, 0), arguments[1]);
      case Call::truncate64:
        return set_length(named(AT_FDCWD, 0), arguments[1] | arguments[2] << 32);
      default:
        return errno = ENOSYS, -1;
    }
  }

 private:
  [[nodiscard]] Descriptor opened() const {
    return question_.own_file(question_.integer(0), "", true, scratch_);
  }

  [[nodiscard]] Descriptor named(int folder, size_t argument, int flags = 0) const {
    const auto name = question_.text(argument);
    if (name && (!name->empty() || flags & AT_EMPTY_PATH))
      return question_.own_file(folder, *name, !(flags & AT_SYMLINK_NOFOLLOW), scratch_);
    errno = name ? ENOENT : EFAULT;
    return Descriptor();
  }

  [[nodiscard]] int set_mode(const Descriptor& file, size_t argument) const {
    return file ? chmod(file.path().c_str(), question_.integer(argument)) : -1;
  }

  [[nodiscard]] int set_owner(const Descriptor& file, size_t argument) const {
    return file ? fchownat(file.get(), "", question_.integer(argument),
                           question_.integer(argument + 1), AT_EMPTY_PATH)
                : -1;
  }

  static int set_length(const Descriptor& file, uint64_t bytes) {
    return file ? truncate(file.path().c_str(), off_t(bytes)) : -1;
  }

  // Each of the two dates is a word of seconds and, unless `fraction_ns` is 0, a word of fractions.
  [[nodiscard]] int set_dates(const Descriptor& file, size_t argument, size_t word_bytes,
                              long fraction_ns) const {
    if (!file) return -1;
    uint64_t address = question_.arguments[argument];
    if (address == 0) return utimensat(AT_FDCWD, file.path().c_str(), nullptr, 0);
    bool readable = true;
    const auto next_word = [&] {
      int64_t value = 0;
      readable &= question_.read(std::exchange(address, address + word_bytes), &value, word_bytes);
      return word_bytes == 4 ? int32_t(value) : value;
    };
    std::array<timespec, 2> dates{};
    for (timespec& date : dates) {
      date.tv_sec = next_word();
      if (fraction_ns != 0) date.tv_nsec = int32_t(next_word()) * fraction_ns;
    }
    if (!readable) return errno = EFAULT, -1;
    return utimensat(AT_FDCWD, file.path().c_str(), dates.data(), 0);
  }

  const Question& question_;
  const std::string& scratch_;
};

}  // namespace packscore
