// What a command may read and write where there are no namespaces.
#pragma once

#include <linux/capability.h>
#include <sys/stat.h>
#include <sys/syscall.h>

#include <algorithm>

#include "harness/launcher/request.hpp"

namespace packscore {

// The system's headers may be older than its kernel, so the numbers of landlock(7) stand here.
constexpr long landlock_create_ruleset_call = 444;
constexpr long landlock_add_rule_call = 445;
constexpr long landlock_restrict_self_call = 446;
constexpr int landlock_abi_with_refer = 2;
constexpr int landlock_abi_with_truncate = 3;
constexpr int landlock_abi_with_scopes = 6;

// Below 1 if there is no Landlock.
inline int landlock_abi() {
  constexpr unsigned ask_for_version = 1;
  return int(syscall(landlock_create_ruleset_call, nullptr, 0, ask_for_version));
}

// With no_new_privs set, not even root gets them back by running a program.
inline void drop_capabilities() {
  __user_cap_header_struct header{_LINUX_CAPABILITY_VERSION_3, 0};
  std::array<__user_cap_data_struct, 2> none{};
  if (syscall(SYS_capset, &header, none.data()) != 0) give_up("dropping capabilities");
}

class LandlockRules {
 public:
  explicit LandlockRules(const Request& request) : hidden_(request.hidden) {
    const int abi = landlock_abi();
    if (abi < 1) give_up("Landlock");
    const uint64_t all = first_rights | (abi >= landlock_abi_with_refer ? refer : 0) |
                         (abi >= landlock_abi_with_truncate ? truncate : 0);
    // Rights over files, rights over the network, and scopes: abstract sockets and signals.
    const std::array<uint64_t, 3> handled{all, 0, abi >= landlock_abi_with_scopes ? 3U : 0U};
    ruleset_ = Descriptor(syscall(landlock_create_ruleset_call, handled.data(), sizeof handled, 0));
    if (!ruleset_) give_up("Landlock");
    grant(request.scratch, all & ~make_devices);
    for (const std::string& device : request.devices) grant(device, read_file | write_file);
    std::ranges::sort(hidden_);
    for (const std::string& path : request.shown) show(path);
  }

  // For the process that is about to become the command.
  void enter() {
    grant(proc_path(getpid(), ""), read_file | read_folder);
    if (syscall(landlock_restrict_self_call, ruleset_.get(), 0) != 0) give_up("Landlock");
  }

 private:
  static constexpr uint64_t execute = 1 << 0;
  static constexpr uint64_t write_file = 1 << 1;
  static constexpr uint64_t read_file = 1 << 2;
  static constexpr uint64_t read_folder = 1 << 3;
  static constexpr uint64_t make_devices = 1 << 6 | 1 << 11;
  static constexpr uint64_t first_rights = (1 << 13) - 1;
  static constexpr uint64_t refer = 1 << 13;
  static constexpr uint64_t truncate = 1 << 14;

  // A right over a folder holds for all that is under it. So a folder with a hidden part may only
  // be listed, and its other entries are shown one by one.
  void show(const std::string& path) {
    if (std::ranges::binary_search(hidden_, path)) return;
    const std::string prefix = path == "/" ? path : path + "/";
    const auto next = std::ranges::lower_bound(hidden_, prefix);
    if (next == hidden_.end() || !next->starts_with(prefix))
      return grant(path, execute | read_file | read_folder);
    grant(path, read_folder);
    for_each_entry(AT_FDCWD, path, [&](int, const char* name) { show(prefix + name); });
  }

  // A link needs no right: what it leads to is checked.
  void grant(const std::string& path, uint64_t rights) {
    const Descriptor file(open(path.c_str(), O_PATH | O_NOFOLLOW | O_CLOEXEC));
    struct stat status {};
    if (!file || fstat(file.get(), &status) != 0 || S_ISLNK(status.st_mode)) return;
    struct [[gnu::packed]] {
      uint64_t rights;
      int32_t file;
    } rule{S_ISDIR(status.st_mode) ? rights : rights & ~read_folder, file.get()};
    constexpr int path_beneath = 1;
    // A rule that fails only leaves less in view.
    syscall(landlock_add_rule_call, ruleset_.get(), path_beneath, &rule, 0);
  }

  std::vector<std::string> hidden_;
  Descriptor ruleset_;
};

}  // namespace packscore
