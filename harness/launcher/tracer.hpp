// Follows a watched command with ptrace. The filter stops it only at calls that name a path.
#pragma once

#include <sys/ptrace.h>
#include <sys/wait.h>

#include <csignal>

#include "harness/launcher/access_list.hpp"
#include "harness/launcher/caller.hpp"

namespace packscore {

class Tracer {
 public:
  static void attach(pid_t command) {
    constexpr long options = PTRACE_O_TRACESECCOMP | PTRACE_O_TRACESYSGOOD | PTRACE_O_TRACEEXEC |
                             PTRACE_O_TRACEFORK | PTRACE_O_TRACEVFORK | PTRACE_O_TRACECLONE |
                             PTRACE_O_EXITKILL;
    if (ptrace(PTRACE_SEIZE, command, nullptr, options) != 0)
      give_up("watching the command with ptrace");
  }

  // Deals with a stop that `wait` reported, and lets the thread go on.
  void on_stop(pid_t thread, int status) {
    const int event = status >> 16;
    long signal = 0;
    if (event == PTRACE_EVENT_SECCOMP) {
      on_entry(thread);
    } else if (event == PTRACE_EVENT_EXEC) {
      unsigned long former_id = thread;  // a thread that runs a program takes its leader's id
      ptrace(PTRACE_GETEVENTMSG, thread, nullptr, &former_id);
      on_result(pid_t(former_id), 0);
      pending_.erase(thread);
    } else if (event == PTRACE_EVENT_STOP && WSTOPSIG(status) != SIGTRAP) {
      return void(ptrace(PTRACE_LISTEN, thread, nullptr, nullptr));
    } else if (WSTOPSIG(status) == (SIGTRAP | 0x80)) {
      on_result(thread, call_of(thread).exit.rval);
    } else if (event == 0) {
      signal = WSTOPSIG(status);
    }
    ptrace(pending_.contains(thread) ? PTRACE_SYSCALL : PTRACE_CONT, thread, nullptr, signal);
  }

  void on_end(pid_t thread) { pending_.erase(thread); }

  [[nodiscard]] const AccessList& accesses() const { return accesses_; }

 private:
  struct Pending {
    Use use;
    std::vector<std::string> paths;  // for a program, its interpreters follow it
  };

  static __ptrace_syscall_info call_of(pid_t thread) {
    __ptrace_syscall_info info{};
    ptrace(PTRACE_GET_SYSCALL_INFO, thread, sizeof info, &info);
    return info;
  }

  static std::optional<Use> use_of_open(uint64_t flags) {
    if (flags & O_PATH) return Use::look;
    if ((flags & O_ACCMODE) == O_WRONLY || flags & O_TRUNC) return std::nullopt;
    if ((flags & O_CREAT && flags & O_EXCL) || (flags & O_TMPFILE) == O_TMPFILE)
      return std::nullopt;
    return flags & O_DIRECTORY ? Use::list : Use::read;
  }

  static std::optional<Use> use_of(const Caller& caller) {
    uint64_t flags = 0;
    switch (caller.call) {
      case Call::open:
        return use_of_open(caller.arguments[1]);
      case Call::openat:
        return use_of_open(caller.arguments[2]);
      case Call::openat2:
        caller.read(caller.arguments[2], &flags, sizeof flags);
        return use_of_open(flags);
      case Call::execve:
      case Call::execveat:
        return Use::run;
      default:
        return Use::look;
    }
  }

  static std::string absolute(const Caller& caller, int folder, const std::string& name) {
    if (name.starts_with('/')) return name;
    const std::string base = read_link(caller.link_for(folder));
    return name.empty() ? base : (base == "/" ? base : base + "/") + name;
  }

  void on_entry(pid_t thread) {
    const __ptrace_syscall_info info = call_of(thread);
    const Caller caller(thread, info.arch, info.seccomp.nr, info.seccomp.args);
    const bool has_folder =
        caller.call != Call::open && caller.call != Call::execve && caller.call != Call::look;
    const int folder = has_folder ? caller.integer(0) : AT_FDCWD;
    const auto name = caller.text(has_folder ? 1 : 0);
    const auto use = use_of(caller);
    if (!name || !use || (name->empty() && caller.call != Call::execveat)) return;
    Pending pending{*use, {absolute(caller, folder, *name)}};
    constexpr size_t max_chain = 6;  // the kernel follows no more
    for (std::string next = caller.reach(folder, *name);
         use == Use::run && pending.paths.size() <= max_chain;) {
      const std::string interpreter = interpreter_of(next);
      if (interpreter.empty()) break;
      pending.paths.push_back(absolute(caller, AT_FDCWD, interpreter));
      next = caller.reach(AT_FDCWD, interpreter);
    }
    pending_.insert_or_assign(thread, std::move(pending));
  }

  void on_result(pid_t thread, int64_t result) {
    const auto node = pending_.extract(thread);
    if (!node) return;
    Use use = node.mapped().use;
    struct stat status {};
    if (use == Use::read && result >= 0 &&
        stat(proc_path(thread, "fd/" + std::to_string(result)).c_str(), &status) == 0 &&
        S_ISDIR(status.st_mode))
      use = Use::list;
    for (const std::string& path : node.mapped().paths) {
      // readlink gives EINVAL for what is there but is no link.
      bool found = result >= 0 || (use == Use::look && result == -EINVAL);
      // A program that is there fails to start if its interpreter is not.
      if (use == Use::run && (result == -ENOENT || result == -ENOEXEC))
        found = access(path.c_str(), F_OK) == 0;
      if (path.starts_with('/')) accesses_.add(path, use, found);
    }
  }

  std::map<pid_t, Pending> pending_;
  AccessList accesses_;
};

}  // namespace packscore
