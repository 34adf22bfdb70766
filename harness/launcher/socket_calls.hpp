// Unix sockets that work among a command's own processes and reach nothing else.
#pragma once

#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/un.h>

#include "harness/launcher/question.hpp"
#include "harness/launcher/request.hpp"

namespace packscore {

// A pair of SOCK_SEQPACKET keeps messages apart as datagrams do, but is tied to its other end.
inline void answer_datagram_pair(const Question& question) {
  const int flags = question.integer(1);
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC | (flags & SOCK_NONBLOCK), 0, ends.data()))
    return question.fail(errno);
  for (int& end : ends) end = question.give(Descriptor(end), flags & SOCK_CLOEXEC);
  if (ends[0] < 0 || ends[1] < 0) return question.fail(EMFILE);
  question.answer(question.write(question.arguments[3], ends.data(), sizeof ends) ? 0 : -1);
}

// Swaps the caller's socket for a connected one. Containers forbid borrowing the caller's own.
inline int connect_in_scratch(const Question& question, const std::string& name,
                              const std::string& scratch) {
  const Descriptor target = question.own_file(AT_FDCWD, name, true, scratch);
  if (!target) return -1;
  sockaddr_un address{AF_UNIX, {}};
  target.path().copy(address.sun_path, sizeof address.sun_path - 1);
  const int number = question.integer(0);
  const uint64_t flags =
      number_after(read_proc(question.id, "fdinfo/" + std::to_string(number)), "flags:", 8);
  if (flags == 0) return errno = EBADF, -1;
  for (const int type : {SOCK_STREAM, SOCK_SEQPACKET}) {
    const Descriptor own(
        socket(AF_UNIX, type | SOCK_CLOEXEC | (flags & O_NONBLOCK ? SOCK_NONBLOCK : 0), 0));
    if (connect(own.get(), reinterpret_cast<sockaddr*>(&address), sizeof address) == 0)
      return question.give(own, flags & O_CLOEXEC, number) < 0 ? -1 : 0;
    if (errno != EPROTOTYPE) break;
  }
  return -1;
}

// May block for as long as the other end is busy.
inline void answer_connect(const Question& question, const Request& request) {
  std::array<char, sizeof(sockaddr_storage) + 1> bytes{};  // the last stays 0, to end any name
  const auto length = socklen_t(question.arguments[2]);
  if (length >= bytes.size()) return question.fail(EINVAL);
  if (!question.read(question.arguments[1], bytes.data(), length)) return question.fail(EFAULT);
  sockaddr_storage address{};
  memcpy(&address, bytes.data(), sizeof address);
  const std::string name = &bytes[offsetof(sockaddr_un, sun_path)];
  if (address.ss_family == AF_UNIX && !name.empty())
    return question.answer(connect_in_scratch(question, name, request.scratch));
  // Any other address lies in the network namespace, which is private only under bubblewrap.
  if (request.isolation != Request::bubblewrap) return question.fail(EPERM);
  const Descriptor process(
      syscall(SYS_pidfd_open, number_after(read_proc(question.id, "status"), "\nTgid:"), 0));
  const Descriptor borrowed(syscall(SYS_pidfd_getfd, process.get(), question.integer(0), 0));
  question.answer(borrowed ? connect(borrowed.get(), reinterpret_cast<sockaddr*>(&address), length)
                           : -1);
}

}  // namespace packscore
