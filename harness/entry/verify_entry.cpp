#include "harness/entry/verify_entry.hpp"

#include <fmt/core.h>

#include "harness/base/error.hpp"
#include "harness/entry/entry_text.hpp"
#include "harness/process/sandbox.hpp"
#include "harness/run/kept_packages.hpp"

namespace packscore {

Entry verified_entry(const fs::path& zip, const TrialOptions& options) {
  const TempFolder folder;
  try {
    Entry entry = read_entry(zip, folder.path());
    const uint64_t stated_bytes = entry.sheet.total_bytes;
    std::vector<AddedFile> added =
        run_trial(entry, options, strangers_surroundings(entry.sheet.format_version, entry.folder));
    if (!added.empty())
      entry.correction = correction_text(stated_bytes, entry.sheet.total_bytes, added);
    return entry;
  } catch (const Failure& error) {
    throw Failure(printable(error.what()));  // it may quote the entry's own words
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
    const Entry checked = verified_entry(entry, options);
    fmt::print("{}\n{} {}\n", score_text(checked), name,
               checked.correction
                   ? "restores its corpus, but was undercounted: " + *checked.correction
                   : "is verified.");
    return exit_ok;
  } catch (const Failure& error) {
    fmt::print(stderr, "packscore: {} is refused: {}\n", name, error.what());
    return exit_failed;
  }
}

}  // namespace packscore
