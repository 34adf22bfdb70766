// Programs on this machine, and command lines as text.
#pragma once

#include "harness/process/child.hpp"

namespace packscore {

// Looks in `first`, then on PATH.
std::optional<fs::path> find_on_path(const std::string& name, const Strings& first = {});
// Throws Blocked, naming the Debian package, if it is not on PATH.
fs::path require_tool(const std::string& name, const std::string& debian_package);

struct ToolResult {
  int status;
  std::string output;
  std::string errors;
};
// Runs a trusted program to its end, neither isolated nor measured.
ToolResult run_tool(const Strings& command);

// Splits as a shell would, but expands nothing. Throws a UsageError that names `what`.
Strings split_command(std::string_view line, std::string_view what);
// A line that a shell splits into exactly these words.
std::string shell_line(const Strings& words);

}  // namespace packscore
