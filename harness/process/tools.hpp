// Programs on this machine.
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

}  // namespace packscore
