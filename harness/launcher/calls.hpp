// The system calls that the launcher refuses, answers or watches, and their numbers.
#pragma once

#include <linux/audit.h>

#include <array>
#include <cstdint>

namespace packscore {

// Calls that are treated alike share a name.
enum class Call {
  other,
  open,
  openat,
  openat2,
  execve,
  execveat,
  look,     // stat and its kind, given a path
  look_at,  // the same, given a folder and a path
  chmod,
  fchmod,
  fchmodat,
  chown,
  lchown,
  fchown,
  fchownat,
  utime,
  utimes,
  futimesat,
  utimensat,
  utimensat_time64,
  truncate,
  truncate64,
  link,
  linkat,
  unlink,
  unlinkat,
  ioctl,
  fcntl,
  memfd_create,
  attributes,  // extended attributes
  socket,
  socketpair,
  connect,
  kill,
  signal_thread,  // the first argument names the target
  pidfd_send_signal,
  set_affinity,
  tune_process,  // likewise
  setpriority,
  ioprio_set,
  clone,  // the first argument holds CLONE_ flags
  clone3,
  side_channel,  // ways out of any sandbox, or round its meters
  machine_wide,  // reach what only a namespace would make private
};

struct CallNumbers {
  Call call;
  std::array<int, 3> numbers;  // on x86-64, i386 and aarch64; -1 where there is no such call
};

// The system's headers give the numbers of only one ABI, and only as far as their own age.
constexpr CallNumbers call_table[] = {
    {Call::open, {2, 5, -1}},
    {Call::openat, {257, 295, 56}},
    {Call::openat2, {437, 437, 437}},
    {Call::execve, {59, 11, 221}},
    {Call::execveat, {322, 358, 281}},
    {Call::look, {4, 106, -1}},        // stat
    {Call::look, {6, 107, -1}},        // lstat
    {Call::look, {-1, 195, -1}},       // stat64
    {Call::look, {-1, 196, -1}},       // lstat64
    {Call::look, {21, 33, -1}},        // access
    {Call::look, {89, 85, -1}},        // readlink
    {Call::look, {80, 12, 49}},        // chdir
    {Call::look_at, {262, -1, 79}},    // newfstatat
    {Call::look_at, {-1, 300, -1}},    // fstatat64
    {Call::look_at, {332, 383, 291}},  // statx
    {Call::look_at, {269, 307, 48}},   // faccessat
    {Call::look_at, {439, 439, 439}},  // faccessat2
    {Call::look_at, {267, 305, 78}},   // readlinkat
    {Call::chmod, {90, 15, -1}},
    {Call::fchmod, {91, 94, 52}},
    {Call::fchmodat, {268, 306, 53}},
    {Call::chown, {92, 182, -1}},
    {Call::chown, {-1, 212, -1}},  // chown32
    {Call::lchown, {94, 16, -1}},
    {Call::lchown, {-1, 198, -1}},  // lchown32
    {Call::fchown, {93, 95, 55}},
    {Call::fchown, {-1, 207, -1}},  // fchown32
    {Call::fchownat, {260, 298, 54}},
    {Call::utime, {132, 30, -1}},
    {Call::utimes, {235, 271, -1}},
    {Call::futimesat, {261, 299, -1}},
    {Call::utimensat, {280, 320, 88}},
    {Call::utimensat_time64, {-1, 412, -1}},
    {Call::truncate, {76, 92, 45}},
    {Call::truncate64, {-1, 193, -1}},
    {Call::link, {86, 9, -1}},
    {Call::linkat, {265, 303, 37}},
    {Call::unlink, {87, 10, -1}},
    {Call::unlinkat, {263, 301, 35}},
    {Call::ioctl, {16, 54, 29}},
    {Call::fcntl, {72, 55, 25}},
    {Call::fcntl, {-1, 221, -1}},  // fcntl64
    {Call::memfd_create, {319, 356, 279}},
    {Call::attributes, {188, 226, 5}},   // setxattr
    {Call::attributes, {189, 227, 6}},   // lsetxattr
    {Call::attributes, {190, 228, 7}},   // fsetxattr
    {Call::attributes, {191, 229, 8}},   // getxattr
    {Call::attributes, {192, 230, 9}},   // lgetxattr
    {Call::attributes, {194, 232, 11}},  // listxattr
    {Call::attributes, {195, 233, 12}},  // llistxattr
    {Call::attributes, {197, 235, 14}},  // removexattr
    {Call::attributes, {198, 236, 15}},  // lremovexattr
    {Call::attributes, {199, 237, 16}},  // fremovexattr
    {Call::socket, {41, 359, 198}},
    {Call::socketpair, {53, 360, 199}},
    {Call::connect, {42, 362, 203}},
    {Call::kill, {62, 37, 129}},
    {Call::signal_thread, {200, 238, 130}},  // tkill
    {Call::signal_thread, {234, 270, 131}},  // tgkill
    {Call::signal_thread, {129, 178, 138}},  // rt_sigqueueinfo
    {Call::signal_thread, {297, 335, 240}},  // rt_tgsigqueueinfo
    {Call::pidfd_send_signal, {424, 424, 424}},
    {Call::set_affinity, {203, 241, 122}},  // sched_setaffinity
    {Call::tune_process, {302, 340, 261}},  // prlimit64
    {Call::tune_process, {142, 154, 118}},  // sched_setparam
    {Call::tune_process, {144, 156, 119}},  // sched_setscheduler
    {Call::tune_process, {314, 351, 274}},  // sched_setattr
    {Call::setpriority, {141, 97, 140}},
    {Call::ioprio_set, {251, 289, 30}},
    {Call::clone, {56, 120, 220}},
    {Call::clone, {272, 310, 97}},  // unshare
    {Call::clone3, {435, 435, 435}},
    {Call::side_channel, {248, 286, 217}},  // add_key
    {Call::side_channel, {249, 287, 218}},  // request_key
    {Call::side_channel, {250, 288, 219}},  // keyctl
    {Call::side_channel, {425, 425, 425}},  // io_uring_setup
    {Call::side_channel, {-1, 102, -1}},    // socketcall
    {Call::side_channel, {447, 447, 447}},  // memfd_secret
    {Call::machine_wide, {-1, 117, -1}},    // ipc
    {Call::machine_wide, {29, 395, 194}},   // shmget
    {Call::machine_wide, {30, 397, 196}},   // shmat
    {Call::machine_wide, {31, 396, 195}},   // shmctl
    {Call::machine_wide, {64, 393, 190}},   // semget
    {Call::machine_wide, {65, -1, 193}},    // semop
    {Call::machine_wide, {220, -1, 192}},   // semtimedop
    {Call::machine_wide, {-1, 420, -1}},    // semtimedop_time64
    {Call::machine_wide, {66, 394, 191}},   // semctl
    {Call::machine_wide, {68, 399, 186}},   // msgget
    {Call::machine_wide, {69, 400, 189}},   // msgsnd
    {Call::machine_wide, {70, 401, 188}},   // msgrcv
    {Call::machine_wide, {71, 402, 187}},   // msgctl
    {Call::machine_wide, {240, 277, 180}},  // mq_open
    {Call::machine_wide, {241, 278, 181}},  // mq_unlink
    {Call::machine_wide, {254, 292, 27}},   // inotify_add_watch
    {Call::machine_wide, {301, 339, 263}},  // fanotify_mark
    {Call::machine_wide, {103, 103, 116}},  // syslog
    {Call::machine_wide, {321, 357, 280}},  // bpf
};

// From fchmodat2 on, calls have one number everywhere, and programs still manage without them.
constexpr uint32_t first_recent_call = 452;

struct Abi {
  uint32_t architecture;
  int column;  // in `CallNumbers::numbers`
};

#if defined(__x86_64__)
// Many contest entries are 32-bit programs.
constexpr std::array abis{Abi{AUDIT_ARCH_X86_64, 0}, Abi{AUDIT_ARCH_I386, 1}};
#elif defined(__aarch64__)
constexpr std::array abis{Abi{AUDIT_ARCH_AARCH64, 2}};
#else
#error "Add this architecture to the table of calls"
#endif

inline Call identify_call(uint32_t architecture, uint64_t number) {
  for (const Abi& abi : abis)
    for (const CallNumbers& row : call_table)
      if (abi.architecture == architecture && row.numbers[abi.column] == int(number))
        return row.call;
  return Call::other;
}

}  // namespace packscore
