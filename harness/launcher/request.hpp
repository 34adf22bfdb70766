// What the launcher is asked to do: NAME VALUE pairs, then "--", then the command.
#pragma once

#include <sched.h>

#include <optional>
#include <vector>

#include "harness/launcher/system.hpp"

namespace packscore {

struct Request {
  enum Isolation { none, bubblewrap, landlock };

  Isolation isolation = none;
  std::string scratch;
  std::string input_stream = "/dev/null";
  std::string output_stream;  // if empty, what it prints joins the log
  std::string output_file;
  std::string picked_output;  // in place of that, a pattern for a new file in the working folder
  std::vector<std::string> variables;  // NAME=VALUE
  std::vector<std::string> command;
  bool watch = false;

  double timeout_s = 1e300;
  uint64_t memory_bytes = UINT64_MAX;
  uint64_t output_bytes = UINT64_MAX;
  uint64_t disk_bytes = UINT64_MAX;
  uint64_t modest_bytes = UINT64_MAX;  // a command that has written more...
  uint64_t reserve_bytes = 0;          // ...must leave this much of the disk free
  uint64_t printed_bytes = UINT64_MAX;
  uint64_t log_bytes = 4096;
  std::optional<cpu_set_t> cores;

  // For Landlock. These are real paths, and the nearest one above a file decides.
  std::vector<std::string> shown;
  std::vector<std::string> hidden;
  std::vector<std::string> devices;
  std::string shared_memory;  // a folder that stands in for /dev/shm

  bool set(std::string_view name, const char* value) {
    const uint64_t number = strtoull(value, nullptr, 10);
    // clang-format off
    if (name == "isolation") isolation = isolation_named(value);
    else if (name == "scratch") scratch = value;
    else if (name == "stdin") input_stream = value;
    else if (name == "stdout") output_stream = value;
    else if (name == "output") output_file = value;
    else if (name == "picked_output") picked_output = value;
    else if (name == "variable") variables.emplace_back(value);
    else if (name == "watch") watch = number != 0;
    else if (name == "timeout_s") timeout_s = strtod(value, nullptr);
    else if (name == "memory_bytes") memory_bytes = number;
    else if (name == "output_bytes") output_bytes = number;
    else if (name == "disk_bytes") disk_bytes = number;
    else if (name == "modest_bytes") modest_bytes = number;
    else if (name == "reserve_bytes") reserve_bytes = number;
    else if (name == "printed_bytes") printed_bytes = number;
    else if (name == "log_bytes") log_bytes = number;
    else if (name == "core") add_core(number);
    else if (name == "show") shown.emplace_back(value);
    else if (name == "hide") hidden.emplace_back(value);
    else if (name == "device") devices.emplace_back(value);
    else if (name == "shared_memory") shared_memory = value;
    else return false;
    // clang-format on
    return true;
  }

 private:
  static Isolation isolation_named(std::string_view name) {
    return name == "bubblewrap" ? bubblewrap : name == "landlock" ? landlock : none;
  }

  void add_core(uint64_t core) {
    if (!cores) cores = cpu_set_t{};
    CPU_SET(core, &*cores);
  }
};

// Wipes the arguments: /proc shows them to the command, and a limit tells the original's size.
inline std::optional<Request> take_request(int argc, char** argv) {
  Request request;
  int next = 1;
  while (next + 1 < argc && request.set(argv[next], argv[next + 1])) next += 2;
  if (next + 1 >= argc || strcmp(argv[next], "--") != 0) return std::nullopt;
  request.command.assign(argv + next + 1, argv + argc);
  for (int i = 1; i < argc; ++i) memset(argv[i], 0, strlen(argv[i]));
  return request;
}

}  // namespace packscore
