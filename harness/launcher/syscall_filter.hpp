// Closes two ways out that namespaces leave open: the kernel's keyrings, which outlive a sandbox,
// and Unix sockets, which accept connections even on a read-only mount.
#pragma once

#include <linux/audit.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace packscore {

inline bool forbid_side_channels() {
  struct Abi {
    uint32_t architecture;
    uint32_t socket;
    std::vector<uint32_t> forbidden;  // io_uring is here because it can open sockets too
  };
  const std::vector<uint32_t> native{SYS_add_key, SYS_request_key, SYS_keyctl, SYS_io_uring_setup};
#if defined(__x86_64__)
  // Many contest entries are 32-bit programs. Their 102 is socketcall.
  const std::vector<Abi> abis{{AUDIT_ARCH_X86_64, SYS_socket, native},
                              {AUDIT_ARCH_I386, 359, {286, 287, 288, 425, 102}}};
#elif defined(__aarch64__)
  const std::vector<Abi> abis{{AUDIT_ARCH_AARCH64, SYS_socket, native}};
#else
#error "Add this architecture to the list of ABIs"
#endif
  constexpr uint32_t x32_bit = 0x40000000;
  const sock_filter refuse = BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EPERM);
  const sock_filter allow = BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW);
  const auto load = [](uint32_t offset) {
    return sock_filter BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offset);
  };
  const auto skip_unless = [](uint32_t value, uint8_t count) {
    return sock_filter BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, value, 0, count);
  };

  std::vector<sock_filter> program;
  for (const Abi& abi : abis) {
    std::vector<sock_filter> rules{load(offsetof(seccomp_data, nr)),
                                   BPF_STMT(BPF_ALU | BPF_AND | BPF_K, ~x32_bit)};
    for (const uint32_t number : abi.forbidden)
      rules.insert(rules.end(), {skip_unless(number, 1), refuse});
    rules.insert(rules.end(), {skip_unless(abi.socket, 3), load(offsetof(seccomp_data, args)),
                               skip_unless(AF_UNIX, 1), refuse, allow});
    program.push_back(load(offsetof(seccomp_data, arch)));
    program.push_back(skip_unless(abi.architecture, rules.size()));
    program.insert(program.end(), rules.begin(), rules.end());
  }
  program.push_back(refuse);
  const sock_fprog filter{static_cast<unsigned short>(program.size()), program.data()};
  // Without SPEC_ALLOW, some kernels slow a filtered program down, which would change its times.
  return prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 &&
         syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER, SECCOMP_FILTER_FLAG_SPEC_ALLOW, &filter) ==
             0;
}

}  // namespace packscore
