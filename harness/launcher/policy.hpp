// Which system calls a command may make, which the launcher answers, and which it watches.
#pragma once

#include <sys/ioctl.h>
#include <sys/resource.h>
#include <sys/socket.h>

#include "harness/launcher/landlock.hpp"
#include "harness/launcher/request.hpp"
#include "harness/launcher/syscall_filter.hpp"

namespace packscore {

class Policy {
 public:
  // `supervised`: the launcher can answer calls. If not, those calls are refused.
  Policy(const Request& request, bool supervised)
      : ask_(supervised ? SECCOMP_RET_USER_NOTIF : fail_with(EPERM)) {
    // A pinned command is told that it moved, for some runtimes stop if they cannot.
    if (request.cores) add({Call::set_affinity}, fail_with(0));
    if (request.isolation != Request::none) close_side_channels(request, supervised);
    if (request.isolation == Request::landlock) {
      guard_files();
      guard_processes();
      first_unknown_ = first_recent_call;
    }
    if (request.watch)
      add({Call::open, Call::openat, Call::openat2, Call::execve, Call::execveat, Call::look,
           Call::look_at},
          SECCOMP_RET_TRACE);
  }

  [[nodiscard]] bool empty() const { return rules_.empty(); }
  [[nodiscard]] SyscallFilter filter() const { return {rules_, first_unknown_}; }

 private:
  static constexpr uint32_t allow = SECCOMP_RET_ALLOW;
  static constexpr uint32_t refuse = fail_with(EPERM);
  static constexpr uint32_t absent = fail_with(ENOSYS);

  void add(std::initializer_list<Call> calls, uint32_t action,
           const std::vector<ArgumentIs>& tests = {}) {
    for (const Call call : calls) rules_.push_back({call, action, tests});
  }

  void close_side_channels(const Request& request, bool supervised) {
    // Keyrings outlive a sandbox, and io_uring would make calls that no filter sees.
    add({Call::side_channel}, refuse);
    // In a user namespace of its own, a command could mount memory that no meter sees.
    add({Call::clone}, refuse, {{0, CLONE_NEWUSER, CLONE_NEWUSER}});
    add({Call::clone3}, absent);
    if (supervised) add({Call::memfd_create}, ask_);

    // A Unix socket can be reached even on a read-only mount, and Landlock does not guard it. A
    // stream must connect first, which the launcher checks; a datagram could be sent anywhere.
    const ArgumentIs local{0, AF_UNIX};
    const ArgumentIs datagram_or_raw{1, SOCK_DGRAM, 0xe};
    add({Call::socket}, refuse, {local, datagram_or_raw});
    add({Call::socketpair}, ask_, {local, datagram_or_raw});
    add({Call::socketpair}, allow, {local});
    if (supervised) {
      add({Call::socket}, allow, {local});
      add({Call::connect}, ask_);
    }
    if (request.isolation == Request::bubblewrap)
      for (const uint32_t family : {AF_INET, AF_INET6, AF_NETLINK})
        add({Call::socket}, allow, {{0, family}});
    add({Call::socket, Call::socketpair}, refuse);
  }

  // Landlock guards a file's bytes, but not its mode, owner, dates or attributes.
  void guard_files() {
    add({Call::chmod, Call::fchmod, Call::fchmodat, Call::chown, Call::lchown, Call::fchown,
         Call::fchownat, Call::utime, Call::utimes, Call::futimesat, Call::utimensat,
         Call::utimensat_time64, Call::truncate, Call::truncate64},
        ask_);
    add({Call::attributes}, fail_with(ENOTSUP));
    // File systems number their own requests, such as chattr's, in these groups.
    for (const uint32_t group : {0x66, 0x76, 0x58, 0x72, 0x94, 0xf5})
      add({Call::ioctl}, fail_with(ENOTTY), {{1, group << _IOC_TYPESHIFT, 0xff << _IOC_TYPESHIFT}});
    add({Call::openat2}, absent);
    for (const auto& [call, flags] : {std::pair{Call::open, 1U}, {Call::openat, 2U}}) {
      // Older Landlock lets a file be emptied by an open that does not ask to write.
      for (const uint32_t mode : {O_RDONLY, O_ACCMODE})
        add({call}, fail_with(EACCES), {{flags, mode | O_TRUNC, O_ACCMODE | O_TRUNC}});
      add({call}, ask_, {{flags, O_RDWR, O_ACCMODE}});  // may be meant for /dev/shm or /tmp
    }
    add({Call::link, Call::linkat, Call::unlink, Call::unlinkat}, ask_);
  }

  void guard_processes() {
    add({Call::machine_wide}, refuse);
    add({Call::kill}, ask_);
    add({Call::set_affinity, Call::tune_process}, allow, {{0, 0}});
    add({Call::set_affinity, Call::tune_process}, ask_);
    constexpr uint32_t io_priority_of_process = 1;
    add({Call::setpriority}, ask_, {{0, PRIO_PROCESS}});
    add({Call::ioprio_set}, ask_, {{0, io_priority_of_process}});
    add({Call::setpriority, Call::ioprio_set}, refuse);
    if (landlock_abi() >= landlock_abi_with_scopes) return;
    add({Call::signal_thread}, ask_);
    add({Call::pidfd_send_signal}, absent);
    // The owner of a descriptor gets its SIGIO.
    for (const uint32_t command : {F_SETOWN, F_SETOWN_EX})
      add({Call::fcntl}, refuse, {{1, command}});
    for (const uint32_t command : {FIOSETOWN, SIOCSPGRP})
      add({Call::ioctl}, refuse, {{1, command}});
  }

  uint32_t ask_;
  uint32_t first_unknown_ = 0x40000000;  // the calls of the x32 ABI
  std::vector<CallRule> rules_;
};

}  // namespace packscore
