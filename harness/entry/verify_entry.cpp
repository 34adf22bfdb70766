#include "harness/entry/verify_entry.hpp"

#include <fmt/format.h>

#include "harness/base/error.hpp"
#include "harness/entry/entry_text.hpp"
#include "harness/entry/submission.hpp"
#include "harness/process/sandbox.hpp"
#include "harness/run/kept_packages.hpp"

namespace packscore {

Entry verified_entry(const fs::path& zip, const TrialOptions& options, Edition edition,
                     const fs::path& send_folder) {
  const TempFolder folder;
  try {
    Entry entry = read_entry(zip, folder.path());
    const std::string own_total = edition_total(entry);
    if (edition == Edition::todays && bring_up_to_date(entry))
      entry.edition_note = own_total + " It is ranked by today's.";
    const uint64_t stated_bytes = entry.sheet.total_bytes;
    std::vector<AddedFile> added =
        run_trial(entry, options, strangers_surroundings(entry.sheet.format_version, entry.folder));
    if (!added.empty())
      entry.correction = correction_text(stated_bytes, entry.sheet.total_bytes, added);
    if (Entry today = entry; bring_up_to_date(today))
      entry.edition_note =
          "Today's rules differ. " + edition_total(today) + "\n" + trim(record_text(today));
    if (!send_folder.empty()) write_submission(entry, send_folder);
    return entry;
  } catch (const Failure& error) {
    throw Failure(printable(error.what()));  // it may quote the entry's own words
  } catch (const fs::filesystem_error& error) {
    // Such as a name that is too long, or a loop of links that the decoder made.
    throw Failure("its files cannot be read: " + error.code().message());
  }
}

int verify_entry(const fs::path& entry, bool allow_unsandboxed, const fs::path& send_folder) {
  const std::string name = printable(entry.string());
  if (!is_file(entry)) throw UsageError(name + ": there is no such file");
  require_sandbox(allow_unsandboxed);
  try {
    const Entry checked = verified_entry(entry, {}, Edition::own, send_folder);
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
