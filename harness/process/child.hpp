// Starting a program. Commands never pass through a shell.
#pragma once

#include <memory>
#include <optional>

#include "harness/base/files.hpp"
#include "harness/base/shell.hpp"

namespace packscore {

struct Streams {
  int input;
  int output;
  int errors;
};

// It starts in a session of its own, so Ctrl-C reaches it only through packscore.
class Child {
 public:
  // `command[0]` is a path. Without `variables`, the child gets those of this process.
  Child(const Strings& command, Streams streams, const std::optional<Variables>& variables = {},
        const fs::path& folder = ".");
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;
  ~Child();

  bool running();
  int wait();
  // Sends a signal to the child and all in its process group.
  void signal_group(int number);

 private:
  struct Handle;
  std::unique_ptr<Handle> handle_;
};

}  // namespace packscore
