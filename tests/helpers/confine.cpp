// Runs a command in a workspace, for the tests of views, watching and limits.
//
//   confine [NAME VALUE]... -- COMMAND...
//
// It prints the outcome as JSON. With "runs", the command runs that often in one workspace.
#include <fmt/format.h>

#include <array>
#include <map>
#include <nlohmann/json.hpp>

#include "harness/process/workspace.hpp"

using namespace packscore;

int main(int argc, char** argv) try {
  const std::map<std::string, Sight> sights{
      {"closed", Sight::closed}, {"system", Sight::system}, {"machine", Sight::machine}};
  Invocation invocation;
  View& view = invocation.view;
  Limits limits{60};
  std::string output;
  int runs = 1;
  int next = 1;
  for (; argv[next] != std::string_view("--"); next += 2) {
    const std::string name = argv[next];
    const std::string value = argv[next + 1];
    if (name == "sight") view.sight = sights.at(value);
    if (name == "shown") view.shown.emplace_back(value);
    if (name == "hidden") view.hidden.emplace_back(value);
    if (name == "placed") view.placed.push_back({split(value, '=')[0], split(value, '=')[1]});
    if (name == "links") invocation.links.emplace_back(value);
    if (name == "watch") invocation.watch = true;
    if (name == "output") output = value;
    if (name == "runs") runs = std::stoi(value);
    if (name == "memory_bytes") limits.memory_bytes = std::stoull(value);
    if (name == "output_bytes") limits.output_bytes = std::stoull(value);
    if (name == "disk_bytes") limits.disk_bytes = std::stoull(value);
    if (name == "cores") limits.cores = std::stoi(value);
  }
  invocation.command.assign(argv + next + 1, argv + argc);

  Workspace workspace;
  Outcome outcome;
  while (runs-- > 0) outcome = workspace.run(invocation, limits, "", output);
  nlohmann::json json{{"ok", outcome.status == Status::ok},
                      {"ending", outcome.ending},
                      {"log", valid_utf8(outcome.log)},
                      {"output_too_long", outcome.output_too_long},
                      {"peak_memory_bytes", outcome.sample.peak_memory_bytes},
                      {"peak_disk_bytes", outcome.peak_disk_bytes},
                      {"accesses", nlohmann::json::array()}};
  for (const Access& access : outcome.accesses)
    json["accesses"].push_back({valid_utf8(access.path.string()),
                                std::array{"run", "read", "list", "look"}[access.kind],
                                access.found});
  fmt::print("{}\n", json.dump());
} catch (const std::exception& error) {
  fmt::print(stderr, "{}\n", error.what());
  return 1;
}
