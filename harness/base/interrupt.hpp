// Ctrl-C, SIGTERM and SIGHUP, turned into an exception so that everything is cleaned up.
#pragma once

#include <stdexcept>

namespace packscore {

struct Interrupted : std::runtime_error {
  explicit Interrupted(int number, const std::string& message = "interrupted")
      : std::runtime_error(message), signal_number(number) {}
  int signal_number;
};

// The read end of a pipe that closes on an interrupt or when this process dies, even by kill -9.
// Every launcher watches it, and then ends its command. The first call installs the handlers.
int lifeline();

void throw_if_interrupted();
// Sleeps, but throws as soon as an interrupt comes.
void pause_for(double seconds);

}  // namespace packscore
