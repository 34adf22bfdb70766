#include "harness/base/interrupt.hpp"

#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <csignal>

#include "harness/base/error.hpp"

namespace packscore {
namespace {

std::array<int, 2> ends{-1, -1};
std::atomic<int> received{0};

void on_signal(int number) {
  if (received.exchange(number) == 0) close(ends[1]);
  signal(number, SIG_DFL);  // a second one ends the process at once
}

}  // namespace

int lifeline() {
  static const int read_end = [] {
    if (pipe2(ends.data(), O_CLOEXEC) != 0) throw Failure("cannot make a pipe");
    signal(SIGINT, on_signal);
    signal(SIGTERM, on_signal);
    if (signal(SIGHUP, on_signal) == SIG_IGN) signal(SIGHUP, SIG_IGN);  // under nohup
    return ends[0];
  }();
  return read_end;
}

void throw_if_interrupted() {
  if (const int number = received) throw Interrupted(number);
}

void pause_for(double seconds) {
  pollfd watched{lifeline(), POLLIN, 0};
  poll(&watched, 1, int(seconds * 1000));
  throw_if_interrupted();
}

}  // namespace packscore
