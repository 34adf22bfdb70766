#include "harness/cli/command.hpp"
#include "harness/entry/submission.hpp"
#include "harness/entry/verify_entry.hpp"
#include "harness/verify/verify_run.hpp"

namespace packscore::verify_command {
namespace {

std::string place;
std::string send_folder;
bool allow_unsandboxed = false;

int verify() {
  if (!fs::exists(place)) throw UsageError(place + ": there is no such run or entry");
  require_free_folder(send_folder);
  if (is_file(place) && !place.ends_with(".json"))
    return verify_entry(place, allow_unsandboxed, send_folder);
  if (!send_folder.empty())
    throw UsageError("--send takes an entry; `packscore entry --from` makes one of a run");
  return verify_run(place, allow_unsandboxed);
}

const Registration command(
    {"verify",
     "Decode a run or an entry again, and check every hash and sum",
     {{"DIR_OR_ENTRY", "", "A run's folder, or an entry's zip", &place, true},
      {"--send", "DIR", "Write an entry's files here, as its judge wants them", &send_folder},
      {"--allow-unsandboxed", "", "Go on even where no sandbox can run", &allow_unsandboxed}},
     verify});

}  // namespace
}  // namespace packscore::verify_command
