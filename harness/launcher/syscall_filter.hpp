// Turns a list of rules into a seccomp filter.
#pragma once

#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>
#include <cstddef>
#include <vector>

#include "harness/launcher/calls.hpp"

namespace packscore {

// A test of the low 32 bits of an argument.
struct ArgumentIs {
  uint32_t index;
  uint32_t value;
  uint32_t mask = UINT32_MAX;
};

// The first rule whose tests all hold decides. A call that meets no rule is allowed.
struct CallRule {
  Call call;
  uint32_t action;
  std::vector<ArgumentIs> tests = {};
};

constexpr uint32_t fail_with(int error) { return SECCOMP_RET_ERRNO | error; }

class SyscallFilter {
 public:
  // Calls from `first_unknown` on seem not to exist.
  SyscallFilter(const std::vector<CallRule>& rules, uint32_t first_unknown) {
    for (const Abi& abi : abis) {
      load(offsetof(seccomp_data, arch));
      add(BPF_JMP | BPF_JEQ | BPF_K, abi.architecture, 1, 0);
      const size_t jump = add(BPF_JMP | BPF_JA, 0);
      load(offsetof(seccomp_data, nr));
      add(BPF_JMP | BPF_JGE | BPF_K, first_unknown, 0, 1);
      add(BPF_RET | BPF_K, fail_with(ENOSYS));
      for (const CallRule& rule : rules)
        for (const CallNumbers& row : call_table)
          if (row.call == rule.call && row.numbers[abi.column] >= 0)
            add_rule(rule, row.numbers[abi.column]);
      add(BPF_RET | BPF_K, SECCOMP_RET_ALLOW);
      program_[jump].k = program_.size() - jump - 1;
    }
    add(BPF_RET | BPF_K, fail_with(EPERM));
  }

  // Gives what seccomp(2) gives.
  long install(unsigned flags) {
    const sock_fprog filter{static_cast<unsigned short>(program_.size()), program_.data()};
    // Without SPEC_ALLOW, some kernels slow a filtered program down, which would change its times.
    return syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER, flags | SECCOMP_FILTER_FLAG_SPEC_ALLOW,
                   &filter);
  }

 private:
  size_t add(uint16_t code, uint32_t value, uint8_t skip_if_true = 0, uint8_t skip_if_false = 0) {
    program_.push_back({code, skip_if_true, skip_if_false, value});
    return program_.size() - 1;
  }

  void load(size_t offset) { add(BPF_LD | BPF_W | BPF_ABS, offset); }

  // The call's number is in the accumulator before and after. Arguments are read only for calls
  // that have tests, so the kernel can tell that the rest need not run the filter at all.
  void add_rule(const CallRule& rule, uint32_t number) {
    std::vector<size_t> misses{add(BPF_JMP | BPF_JEQ | BPF_K, number)};
    for (const ArgumentIs& test : rule.tests) {
      load(offsetof(seccomp_data, args) + test.index * sizeof(uint64_t));
      add(BPF_ALU | BPF_AND | BPF_K, test.mask);
      misses.push_back(add(BPF_JMP | BPF_JEQ | BPF_K, test.value));
    }
    const size_t last = add(BPF_RET | BPF_K, rule.action);
    for (const size_t miss : misses) program_[miss].jf = last - miss;
    if (!rule.tests.empty()) load(offsetof(seccomp_data, nr));
  }

  std::vector<sock_filter> program_;
};

}  // namespace packscore
