#include <fmt/format.h>

#include "harness/base/output.hpp"
#include "harness/base/units.hpp"
#include "harness/cli/run_options.hpp"
#include "harness/ledger/ledger_store.hpp"
#include "harness/report/reproduction.hpp"
#include "harness/reproduce/experiment.hpp"
#include "harness/run/run.hpp"

namespace packscore::reproduce_command {
namespace {

std::string table_name;
Request request;
Strings data_paths;
Strings kept_runs;
std::string page_path;
bool estimate_only = false;
RunOptions options;

void print_estimate(const PublishedTable& table, const Plan& plan) {
  const double seconds = estimate_s(table, plan);
  if (seconds > 0)
    fmt::print(stderr,
               "{}: on the data that is here, this should take about {}, as a rough estimate.\n",
               table.name, format_seconds(seconds));
  else
    fmt::print(stderr, "{}: there is no data here to run it on.\n", table.name);
}

int reproduce() {
  require_writable(page_path, "--page");
  const PublishedTable table = load_table(table_name);
  std::vector<Ledger> ledgers;
  if (!kept_runs.empty() &&
      (!request.inputs.empty() || !data_paths.empty() || !options.out.empty()))
    throw UsageError(
        "--from runs nothing, so --on, --data and --out do not go with it; --page names the page");
  for (const std::string& place : kept_runs) ledgers.push_back(load_ledger(place));
  if (kept_runs.empty()) {
    options.apply(request);
    const Plan plan = plan_experiment(table, request, data_paths);
    print_estimate(table, plan);
    if (estimate_only) return exit_ok;
    const fs::path folder = claim_run_folder(options.out, slug(table.name));
    ledgers.push_back(start_run(plan, folder, options.hooks()));
    if (page_path.empty()) page_path = display_path(folder / "reproduction.html");
  }
  const std::vector<JudgedTable> judged = judge(table, ledgers);
  fmt::print("\n{}", reproduction_text(table, judged));
  if (!page_path.empty()) {
    write_file(page_path, page_path.ends_with(".md") ? reproduction_markdown(table, judged, ledgers)
                                                     : reproduction_page(table, judged, ledgers));
    fmt::print("\nPage: {}\n", page_path);
  }
  return exit_status(judged);
}

const Registration command(
    {"reproduce", "Run a published experiment, and print published beside measured",
     options.after(
         {{"TABLE", "", "One of `packscore list tables`, or a table's manifest", &table_name, true},
          {"--on", "CORPUS_OR_PATH", "Run on other data, as a stand-in; may be repeated",
           &request.inputs},
          {"--data", "ID=PATH", "Your copy of a data set whose hashes are unknown; may be repeated",
           &data_paths},
          {"--from", "DIR", "Run nothing, and take the rows of this run; may be repeated",
           &kept_runs},
          {"--page", "FILE",
           "The page, or Markdown if FILE ends in .md; by default reproduction.html in the run's "
           "folder",
           &page_path},
          {"--estimate", "", "Only say how long it should take", &estimate_only}}),
     reproduce});

}  // namespace
}  // namespace packscore::reproduce_command
