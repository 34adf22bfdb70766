#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "harness/base/output.hpp"
#include "harness/cli/command.hpp"
#include "harness/ledger/ledger_store.hpp"
#include "harness/report/history.hpp"
#include "harness/report/report.hpp"

namespace packscore::report_command {
namespace {

Strings places;
std::string format = "html";
std::string size = "total";
std::string out;
bool history = false;

// A run is named by as few of the last parts of its path as tell it from the others, so that a
// published page holds no more of a local path than it must.
Strings run_names(const std::vector<fs::path>& ledgers) {
  std::vector<fs::path> rests;
  for (const fs::path& ledger : ledgers)
    rests.push_back(ledger.filename() == "ledger.json" ? ledger.parent_path()
                                                       : fs::path(ledger).replace_extension());
  Strings names(ledgers.size());
  for (bool more = true; more;) {
    more = false;
    for (size_t i = 0; i < names.size(); ++i) {
      if (!rests[i].has_filename()) continue;
      names[i] = rests[i].filename().string() + (names[i].empty() ? "" : "/" + names[i]);
      rests[i] = rests[i].parent_path();
      more = true;
    }
    more &= std::set(names.begin(), names.end()).size() < names.size();
  }
  return names;
}

std::vector<NamedLedger> load_runs() {
  std::vector<NamedLedger> runs;
  std::vector<fs::path> ledgers;
  for (const std::string& place : places) {
    const fs::path ledger = fs::weakly_canonical(fs::absolute(ledger_path(place)));
    if (std::ranges::find(ledgers, ledger) != ledgers.end()) continue;
    if (!out.empty() && ledger == fs::weakly_canonical(fs::absolute(out)))
      throw UsageError(out + " is one of the ledgers; give --out another file");
    runs.push_back({"", load_ledger(place)});
    ledgers.push_back(ledger);
  }
  const Strings names = run_names(ledgers);
  for (size_t i = 0; i < runs.size(); ++i) runs[i].name = names[i];
  if (history) order_by_commit(runs);
  return runs;
}

std::string render(const std::vector<NamedLedger>& runs) {
  if (format == "markdown") return history ? history_markdown(runs) : markdown_report(runs);
  if (format == "text") return history ? history_text(runs) : terminal_report(runs);
  if (format == "csv") return csv_report(runs);
  if (format == "svg" && history) return history_svg(runs);
  if (format == "svg")
    return svg_report(runs, size == "total" ? PlottedSize::total : PlottedSize::archive);
  if (format == "html") return history ? history_html(runs) : html_report(runs);
  for (const NamedLedger& run : runs)
    if (exit_status(run.ledger.rows) != exit_ok)
      fmt::print(stderr, "packscore: {} has rows that are not ok; their scores are left out\n",
                 printable(run.name));
  return benchmark_json_report(runs);
}

int report() {
  if (out != "-") require_writable(out, "--out");
  const std::string text = render(load_runs());
  if (out.empty() || out == "-")
    fwrite(text.data(), 1, text.size(), stdout);
  else
    write_file(out, text);
  return exit_ok;
}

const Registration registration({
    "report",
    "Show one run, or merge and compare several",
    {{"DIR", "", "A run's folder, or a ledger file", &places, true},
     {"--format",
      "FORMAT",
      "html unless given; svg is the plot of size against time",
      &format,
      false,
      {"html", "markdown", "text", "csv", "benchmark-json", "svg"}},
     {"--history", "", "Show size and speed over the runs, labelled by commit", &history},
     {"--size",
      "SIZE",
      "The size that svg plots; total unless given",
      &size,
      false,
      {"total", "archive"}},
     {"--out", "FILE", "Write here and not to stdout", &out}},
    report,
});

}  // namespace
}  // namespace packscore::report_command
