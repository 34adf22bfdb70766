// A ledger that loads must survive every report, and load again once written.
#include <cstdlib>

#include "harness/base/error.hpp"
#include "harness/ledger/ledger_json.hpp"
#include "harness/report/report.hpp"

using namespace packscore;

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const std::string_view text(reinterpret_cast<const char*>(data), size);
  try {
    parse_row(text, "journal");
  } catch (const UsageError&) {
  }
  std::vector<NamedLedger> runs;
  try {
    runs.push_back({"run", parse_ledger(text, "ledger")});
  } catch (const UsageError&) {
    return 0;
  }
  if (parse_ledger(ledger_text(runs[0].ledger), "copy").rows.size() != runs[0].ledger.rows.size())
    abort();
  terminal_report(runs[0].ledger);
  for (const auto report : {html_report, markdown_report, csv_report, benchmark_json_report})
    report(runs);
  return 0;
}
