#include "harness/run/commit.hpp"

#include <fmt/chrono.h>

#include <charconv>
#include <ctime>
#include <set>

#include "harness/base/places.hpp"
#include "harness/process/tools.hpp"

namespace packscore {
namespace {

bool record_commit_of(const fs::path& git, const fs::path& folder, Environment& environment) {
  // These options keep git from writing to the repository, and from starting what it configures.
  const auto ask = [&](const Strings& question) {
    Strings command{git, "--no-optional-locks", "-c", "core.fsmonitor=false", "-C", folder};
    command.insert(command.end(), question.begin(), question.end());
    return run_tool(command);
  };
  const ToolResult head = ask({"rev-list", "--max-count=1", "--timestamp", "HEAD", "--"});
  const Strings words = split(trim(head.output), ' ');
  if (head.status != 0 || words.size() != 2) return false;
  environment.commit = words[1];
  std::time_t seconds = 0;
  std::from_chars(words[0].data(), words[0].data() + words[0].size(), seconds);
  if (std::tm parts{}; gmtime_r(&seconds, &parts))
    environment.commit_date = fmt::format("{:%Y-%m-%dT%H:%M:%SZ}", parts);
  if (const ToolResult changes = ask({"status", "--porcelain", "--untracked-files=no"});
      changes.status == 0)
    environment.modified = !changes.output.empty();
  return true;
}

}  // namespace

void record_commit(const Plan& plan, Environment& environment) {
  const auto git = find_on_path("git");
  if (!git) return;
  const fs::path shipped = fs::weakly_canonical(manifests_folder() / "compressors");
  std::set<fs::path> tried{shipped};
  for (const Compressor& compressor : plan.compressors)
    if (tried.insert(compressor.folder).second &&
        record_commit_of(*git, compressor.folder, environment))
      return;
  if (!tried.contains(fs::current_path())) record_commit_of(*git, fs::current_path(), environment);
}

}  // namespace packscore
