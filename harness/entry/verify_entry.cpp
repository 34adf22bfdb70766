#include "harness/entry/verify_entry.hpp"

#include <fmt/core.h>

#include "harness/base/error.hpp"
#include "harness/entry/entry_text.hpp"
#include "harness/process/sandbox.hpp"

namespace packscore {

Entry verified_entry(const fs::path& zip, const TrialOptions& options) {
  const TempFolder folder;
  try {
    Entry entry = read_entry(zip, folder.path());
    entry.sheet.trial = run_trial(entry, options);
    return entry;
  } catch (const fs::filesystem_error& error) {
    // Such as a name that is too long, or a loop of links that the decoder made.
    throw Failure("its files cannot be read: " + error.code().message());
  }
}

int verify_entry(const fs::path& entry, bool allow_unsandboxed, const TrialOptions& options) {
  const std::string name = printable(entry.string());
  if (!is_file(entry)) throw UsageError(name + ": there is no such file");
  require_sandbox(allow_unsandboxed);
  try {
    fmt::print("{}\n{} is verified.\n", score_text(verified_entry(entry, options)), name);
    return exit_ok;
  } catch (const Failure& error) {
    fmt::print(stderr, "packscore: {} is refused: {}\n", name, error.what());
    return exit_failed;
  }
}

}  // namespace packscore
