// Starting the command inside its limits.
#pragma once

#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/socket.h>

#include <csignal>

#include "harness/launcher/policy.hpp"
#include "harness/launcher/tracer.hpp"

namespace packscore {

// A message of one byte, which may carry a descriptor.
class Parcel {
 public:
  void send(int socket, int descriptor) {
    cmsghdr* header = CMSG_FIRSTHDR(&message_);
    header->cmsg_len = CMSG_LEN(sizeof descriptor);
    header->cmsg_level = SOL_SOCKET;
    header->cmsg_type = SCM_RIGHTS;
    memcpy(CMSG_DATA(header), &descriptor, sizeof descriptor);
    if (descriptor < 0) message_.msg_controllen = 0;
    // The other end may have been ended already, as by an interrupt. That shows where it is
    // awaited.
    if (sendmsg(socket, &message_, MSG_NOSIGNAL) < 0 && errno != EPIPE) give_up("sendmsg");
  }

  // Nothing if the other end has gone.
  std::optional<Descriptor> receive(int socket) {
    if (recvmsg(socket, &message_, MSG_CMSG_CLOEXEC) <= 0) return std::nullopt;
    int descriptor = -1;
    if (cmsghdr* header = CMSG_FIRSTHDR(&message_))
      memcpy(&descriptor, CMSG_DATA(header), sizeof descriptor);
    return Descriptor(descriptor);
  }

 private:
  char byte_ = 0;
  iovec data_{&byte_, 1};
  alignas(cmsghdr) std::array<char, CMSG_SPACE(sizeof(int))> control_{};
  msghdr message_{nullptr, 0, &data_, 1, control_.data(), control_.size(), 0};
};

class Start {
 public:
  // Forks. The child waits just short of running the command, until `release`.
  Start(Request& request, int log) : request_(request) {
    if (request.isolation == Request::landlock) {
      landlock_.emplace(request);
      drop_capabilities();
    }
    void* page =
        mmap(nullptr, sizeof(News), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    std::array<int, 2> ends{};
    if (page == MAP_FAILED || socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0)
      give_up("preparing to fork");
    news_ = new (page) News{clock_s(), 0};
    id_ = fork();
    if (id_ < 0) give_up("fork");
    channel_ = Descriptor(ends[id_ == 0]);
    close(ends[id_ != 0]);
    if (id_ == 0) become_command(log);
    // Landlock's rule for this folder holds only for as long as the kernel keeps its inode.
    own_proc_ = Descriptor(open(proc_path(id_, "").c_str(), O_PATH | O_CLOEXEC));
    auto ready = Parcel().receive(channel_.get());
    if (!ready) _exit(EXIT_FAILURE);  // the child has said why
    listener_ = std::move(*ready);
    if (request.watch) Tracer::attach(id_);
  }

  void release() { Parcel().send(channel_.get(), -1); }

  [[nodiscard]] pid_t id() const { return id_; }
  // For the calls that the launcher must answer. False if there are none.
  [[nodiscard]] const Descriptor& listener() const { return listener_; }
  // These two are known once the command has ended.
  [[nodiscard]] double start_s() const { return news_->start_s; }
  [[nodiscard]] int error() const { return news_->error; }

 private:
  // Shared with the child until it runs the command.
  struct News {
    double start_s;
    int error;
  };

  // An earlier command may have left a pipe under this name, which must not block.
  static bool redirect(const std::string& path, int flags, int descriptor) {
    const Descriptor file(open(path.c_str(), flags | O_NONBLOCK | O_CLOEXEC, 0666));
    return file && fcntl(file.get(), F_SETFL, 0) == 0 && dup2(file.get(), descriptor) >= 0;
  }

  // Gives the listener, or -1.
  [[nodiscard]] int install_filter() const {
    if (request_.isolation != Request::none) {
      SyscallFilter filter = Policy(request_, true).filter();
      // Since Linux 5.19, a signal does not break off a call that the launcher has taken up.
      constexpr unsigned wait_killable = 1 << 5;
      for (const unsigned flags : {wait_killable, 0U})
        if (const long listener = filter.install(SECCOMP_FILTER_FLAG_NEW_LISTENER | flags);
            listener >= 0)
          return int(listener);
      if (request_.isolation == Request::landlock) give_up("seccomp's user notification");
    }
    const Policy policy(request_, false);
    if (!policy.empty() && policy.filter().install(0) != 0) give_up("seccomp");
    return -1;
  }

  [[noreturn]] void become_command(int log) {
    for (const int number : {SIGINT, SIGQUIT, SIGHUP, SIGPIPE, SIGXFSZ}) signal(number, SIG_DFL);
    setsid();
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (request_.watch) prctl(PR_SET_DUMPABLE, 1);
    const rlimit no_core{0, 0};
    setrlimit(RLIMIT_CORE, &no_core);
    if (request_.cores && sched_setaffinity(0, sizeof(cpu_set_t), &*request_.cores) != 0)
      give_up("pinning the command");
    if (landlock_) landlock_->enter();
    const bool redirected =
        redirect(request_.input_stream, O_RDONLY, STDIN_FILENO) &&
        (request_.output_stream.empty()
             ? dup2(log, STDOUT_FILENO) >= 0
             : redirect(request_.output_stream, O_WRONLY | O_CREAT | O_TRUNC, STDOUT_FILENO));
    if (!redirected) news_->error = errno;
    clearenv();
    for (std::string& variable : request_.variables) putenv(variable.data());
    std::vector<char*> words;
    for (std::string& word : request_.command) words.push_back(word.data());
    words.push_back(nullptr);

    Parcel().send(channel_.get(), install_filter());
    if (Parcel().receive(channel_.get()) && redirected) {
      dup2(log, STDERR_FILENO);
      news_->start_s = clock_s();
      execvp(words[0], words.data());
      news_->error = errno;
    }
    _exit(127);
  }

  Request& request_;
  std::optional<LandlockRules> landlock_;
  News* news_ = nullptr;
  pid_t id_ = 0;
  Descriptor channel_;
  Descriptor listener_;
  Descriptor own_proc_;
};

}  // namespace packscore
