// A system call that the filter has handed to the launcher, and the ways to answer it.
//
// The caller's memory can change at any time. So a call is let through only where the kernel will
// check it again, or where the decision rests on its registers alone. Otherwise the launcher makes
// the call itself, from its own copy of the arguments.
#pragma once

#include <linux/seccomp.h>
#include <sys/ioctl.h>
#include <sys/stat.h>

#include "harness/launcher/caller.hpp"

namespace packscore {

class Question : public Caller {
 public:
  Question(int listener, const seccomp_notif& notice)
      : Caller(int(notice.pid), notice.data.arch, notice.data.nr, notice.data.args),
        listener_(listener),
        cookie_(notice.id) {}

  void let_through() const { send({cookie_, 0, 0, SECCOMP_USER_NOTIF_FLAG_CONTINUE}); }
  void fail(int error) const { send({cookie_, 0, -error, 0}); }
  // Passes on the result of a call that has just been made, and errno if it failed.
  void answer(long result) const { result < 0 ? fail(errno) : send({cookie_, result, 0, 0}); }

  // Copies a descriptor into the caller, as `number` if given. Gives its number there, or -1.
  [[nodiscard]] int give(const Descriptor& file, bool close_on_exec, int number = -1) const {
    if (!file) return -1;
    seccomp_notif_addfd addition{cookie_, number < 0 ? 0U : unsigned(SECCOMP_ADDFD_FLAG_SETFD),
                                 unsigned(file.get()), unsigned(std::max(number, 0)),
                                 close_on_exec ? unsigned(O_CLOEXEC) : 0U};
    return ioctl(listener_, SECCOMP_IOCTL_NOTIF_ADDFD, &addition);
  }

  // What the caller means by `name` in `folder`, if that lies in `scratch` or has no name at all.
  // Otherwise errno says why not.
  [[nodiscard]] Descriptor own_file(int folder, const std::string& name, bool follow,
                                    const std::string& scratch) const {
    const int flags = O_PATH | O_CLOEXEC | (follow || name.empty() ? 0 : O_NOFOLLOW);
    Descriptor file(open(reach(folder, name).c_str(), flags));
    struct stat status {};
    if (!file || fstat(file.get(), &status) != 0) return Descriptor();
    if (lies_under(read_link(file.path()), scratch)) return file;
    if (S_ISREG(status.st_mode) && status.st_nlink == 0) return file;
    errno = EPERM;
    return Descriptor();
  }

 private:
  void send(seccomp_notif_resp response) const {
    ioctl(listener_, SECCOMP_IOCTL_NOTIF_SEND, &response);
  }

  int listener_;
  uint64_t cookie_;
};

}  // namespace packscore
