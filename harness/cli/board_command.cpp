#include <fmt/format.h>

#include <algorithm>

#include "harness/base/interrupt.hpp"
#include "harness/base/limits.hpp"
#include "harness/base/output.hpp"
#include "harness/cli/command.hpp"
#include "harness/entry/verify_entry.hpp"
#include "harness/process/sandbox.hpp"
#include "harness/report/board.hpp"

namespace packscore::board_command {
namespace {

Strings entries;
std::string out;
std::string format;
std::string timeout;
std::string geekbench;
bool allow_unsandboxed = false;
bool sheets = false;

Entry entry_of_sheet(const fs::path& path) {
  Entry entry = entry_of(parse_sheet(read_file(path, max_manifest_bytes)), {});
  if (entry.sheet.total_bytes != total_of(entry.sheet.terms))
    throw Failure("its total is not the sum of its terms");
  bring_up_to_date(entry);
  return entry;
}

std::vector<Submission> verify_all(const TrialOptions& options) {
  std::vector<Submission> submissions;
  for (const fs::path zip : entries) {
    Submission submission{zip.filename(), hash_file(zip).sha256, {}, "", sheets};
    if (std::ranges::count(submissions, submission.sha256, &Submission::sha256) > 0) continue;
    if (!sheets) fmt::print(stderr, "Verifying {}\n", printable(zip.string()));
    try {
      submission.entry =
          sheets ? entry_of_sheet(zip) : verified_entry(zip, options, Edition::todays);
      const Sheet& sheet = submission.entry->sheet;
      submission.outdated = sheet.edition != load_rules(sheet.rules).terms.edition;
    } catch (const Blocked& error) {
      submission.fault = error.what();
      submission.blocked = true;
    } catch (const Failure& error) {
      submission.fault = error.what();
    }
    submissions.push_back(std::move(submission));
  }
  return submissions;
}

int board() {
  const TrialOptions options = parse_trial_options(timeout, geekbench);
  for (const std::string& entry : entries) {
    if (!is_file(entry)) throw UsageError(printable(entry) + ": there is no such file");
    if (std::error_code missing; fs::equivalent(entry, out, missing))
      throw UsageError(printable(out) + " is one of the entries; give --out another file");
  }
  require_writable(out, "--out");
  if (!sheets) require_sandbox(allow_unsandboxed);
  lifeline();  // from here on, Ctrl-C leaves no partial file

  const std::vector<Submission> submissions = verify_all(options);
  fmt::print("{}", board_text(submissions, BoardFormat::terminal));
  if (!out.empty()) {
    const bool markdown = format.empty() ? out.ends_with(".md") : format == "markdown";
    write_file(out, board_text(submissions, markdown ? BoardFormat::markdown : BoardFormat::html));
    fmt::print("\nWrote {}\n", printable(out));
  }
  const auto failed = [](const Submission& one) { return !one.entry && !one.blocked; };
  if (std::ranges::any_of(submissions, failed)) return exit_failed;
  return std::ranges::any_of(submissions, &Submission::blocked) ? exit_blocked : exit_ok;
}

const Registration registration({
    "board",
    "Verify entries and rank them among the published records",
    {{"ENTRY", "", "An entry's zip", &entries, true},
     {"--out", "FILE", "The page to write", &out},
     {"--format",
      "FORMAT",
      "html unless given, or unless FILE ends in .md",
      &format,
      false,
      {"html", "markdown"}},
     {"--sheets", "", "Each ENTRY is a score sheet, which is ranked without being verified",
      &sheets},
     {"--timeout", "TIME", "For all the decoding of one entry", &timeout},
     {"--geekbench", "T", "This machine's Geekbench 5 score, for hutter's time limit", &geekbench},
     {"--allow-unsandboxed", "", "Go on where no sandbox can run", &allow_unsandboxed}},
    board,
});

}  // namespace
}  // namespace packscore::board_command
