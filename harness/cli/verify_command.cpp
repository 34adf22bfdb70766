#include "harness/cli/command.hpp"
#include "harness/entry/verify_entry.hpp"
#include "harness/verify/verify_run.hpp"

namespace packscore {
namespace {

std::string place;
bool allow_unsandboxed = false;

int verify() {
  if (!fs::exists(place)) throw UsageError(place + ": there is no such run or entry");
  if (is_file(place) && !place.ends_with(".json")) return verify_entry(place, allow_unsandboxed);
  return verify_run(place, allow_unsandboxed);
}

const Registration command(
    {"verify",
     "Decode a run or an entry again, and check every hash and sum",
     {{"DIR_OR_ENTRY", "", "A run's folder, or an entry's zip", &place, true},
      {"--allow-unsandboxed", "", "Go on even where no sandbox can run", &allow_unsandboxed}},
     verify});

}  // namespace
}  // namespace packscore
