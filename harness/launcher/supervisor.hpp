// Answers the few system calls that a filter alone cannot judge. All others never come here.
#pragma once

#include <poll.h>

#include <system_error>
#include <thread>

#include "harness/launcher/file_calls.hpp"
#include "harness/launcher/memory_files.hpp"
#include "harness/launcher/process_tree.hpp"
#include "harness/launcher/socket_calls.hpp"
#include "harness/launcher/stand_ins.hpp"

namespace packscore {

class Supervisor {
 public:
  Supervisor(const Request& request, MemoryFiles& memory_files)
      : request_(request), memory_files_(memory_files), stand_ins_(request) {}

  // Returns when the command's last process has gone.
  void serve(int listener) {
    pollfd waiting{listener, POLLIN, 0};
    while (poll(&waiting, 1, -1) < 0 || waiting.revents & POLLIN) {
      seccomp_notif notice{};
      if (ioctl(listener, SECCOMP_IOCTL_NOTIF_RECV, &notice) == 0) answer({listener, notice});
    }
  }

 private:
  void answer(const Question& question) {
    switch (question.call) {
      case Call::connect:
        return answer_aside(question);
      case Call::socketpair:
        return answer_datagram_pair(question);
      case Call::memfd_create:
        return memory_files_.answer(question);
      case Call::open:
      case Call::openat:
      case Call::link:
      case Call::linkat:
      case Call::unlink:
      case Call::unlinkat:
        return stand_ins_.answer(question);
      case Call::kill:
      case Call::signal_thread:
      case Call::set_affinity:
      case Call::tune_process:
        return guard_target(question, question.integer(0));
      case Call::setpriority:
      case Call::ioprio_set:
        return guard_target(question, question.integer(1));
      default:
        return question.answer(FileChange(question, request_.scratch).make());
    }
  }

  void answer_aside(const Question& question) {
    try {
      std::thread([this, question] { answer_connect(question, request_); }).detach();
    } catch (const std::system_error&) {
      question.fail(EAGAIN);
    }
  }

  // `target` is as for kill(2). The command has a session of its own, so a group that holds one of
  // its processes holds no other's. The rest seem not to exist, as in a namespace.
  static void guard_target(const Question& question, int target) {
    const auto in_group = [&](const Process& process) { return -process.group == target; };
    const bool own = target < 0 ? target != -1 && std::ranges::any_of(Census().take(), in_group)
                                : target == 0 || is_descendant(target);
    own ? question.let_through() : question.fail(ESRCH);
  }

  const Request& request_;
  MemoryFiles& memory_files_;
  StandIns stand_ins_;
};

}  // namespace packscore
