#include <cstdio>

#include "harness/cli/command.hpp"
#include "harness/ledger/ledger_store.hpp"
#include "harness/report/compare_report.hpp"

namespace packscore::compare_command {
namespace {

std::string old_run;
std::string new_run;
std::string comparison_format = "text";

int compare() {
  const RunComparison comparison = compare_runs(load_ledger(old_run), load_ledger(new_run));
  const std::string text = comparison_format == "json"       ? comparison_json(comparison)
                           : comparison_format == "markdown" ? comparison_markdown(comparison)
                                                             : comparison_text(comparison);
  fwrite(text.data(), 1, text.size(), stdout);
  return exit_ok;
}

const Registration compare_command({"compare",
                                    "Show how sizes and times changed from one run to another",
                                    {{"OLD", "", "A run's folder, or a ledger file", &old_run,
                                      true},
                                     {"NEW", "", "Another", &new_run, true},
                                     {"--format",
                                      "FORMAT",
                                      "text unless given",
                                      &comparison_format,
                                      false,
                                      {"text", "markdown", "json"}}},
                                    compare});

}  // namespace
}  // namespace packscore::compare_command
