#include <fcntl.h>
#include <fmt/core.h>

#include <algorithm>

#include "harness/cli/run_options.hpp"
#include "harness/corpus/corpus.hpp"
#include "harness/gate/gate.hpp"
#include "harness/run/run.hpp"

namespace packscore {
namespace {

std::string baseline_path;
std::string summary_path;
std::string archive_tolerance;
std::string decoder_tolerance;
std::string time_tolerance;
bool update = false;
RunOptions options;

// An input that has gone is no wrong call: its rows show as missing.
Ledger run_again(Request& request) {
  const Strings corpora = corpus_names();
  const size_t gone = std::erase_if(request.inputs, [&](const std::string& input) {
    return std::ranges::count(corpora, input) == 0 && !fs::exists(request.folder / input);
  });
  if (gone > 0 && request.inputs.empty()) return {};
  Request applied = request;
  options.apply(applied);
  const Plan plan = make_plan(applied);
  if (!options.out.empty()) return start_run(plan, claim_run_folder(options.out), options.hooks());
  const TempFolder temporary;
  return start_run(plan, claim_run_folder(temporary.path()));
}

// It is appended to, as GitHub's step summary wants.
void write_summary(const Comparison& comparison) {
  const std::string table =
      comparison.changes.rows.empty() ? "" : markdown_table(comparison.changes) + "\n";
  File(summary_path, O_WRONLY | O_CREAT | O_APPEND)
      .write(fmt::format("### packscore check: {}\n\n{}\n\n{}",
                         markdown_text(fs::path(baseline_path).filename().string()),
                         comparison.verdict(), table));
}

int check() {
  if (options.detach) throw UsageError("check needs its results, so it cannot --detach");
  Baseline baseline = load_baseline(baseline_path);
  if (!archive_tolerance.empty())
    baseline.tolerance.archive = baseline.tolerance.decoder = archive_tolerance;
  if (!decoder_tolerance.empty()) baseline.tolerance.decoder = decoder_tolerance;
  if (!time_tolerance.empty()) baseline.tolerance.time = time_tolerance;
  check_tolerance(baseline.tolerance);
  const auto timed = [](const Size& size) { return size.wall_s.has_value(); };
  if (baseline.tolerance.time && !update && std::ranges::none_of(baseline.sizes, timed))
    throw UsageError(baseline_path + " holds no times; add --update once to record them");

  const Ledger ledger = run_again(baseline.request);
  const Comparison comparison = compare(baseline, ledger);
  if (!comparison.changes.rows.empty()) fmt::print("\n{}", terminal_table(comparison.changes));
  fmt::print("\n{}\n", comparison.verdict());
  if (!summary_path.empty()) write_summary(comparison);
  if (comparison.failures > 0 || ledger.rows.empty()) {
    if (update)
      fmt::print(
          "The baseline is as it was: only a run in which every row is ok can replace it.\n");
    return exit_failed;
  }
  if (update) {
    save_baseline(baseline_of(baseline.request, ledger, baseline.tolerance), baseline_path);
    fmt::print("Updated {}.\n", baseline_path);
    return exit_ok;
  }
  if (!comparison.changes.rows.empty()) fmt::print("To accept these sizes, add --update.\n");
  return comparison.regressions > 0 ? exit_failed : exit_ok;
}

const Registration command(
    {"check", "Run a baseline again, and fail if a size grew",
     options.after(
         {{"BASELINE", "", "A file from `run --save-baseline`", &baseline_path, true},
          {"--update", "", "Accept the new sizes, and any tolerances given", &update},
          {"--tolerance", "AMOUNT",
           "Growth allowed to each archive and decoder: 16 (bytes) or 0.5%", &archive_tolerance},
          {"--decoder-tolerance", "AMOUNT", "The same, for decoders only", &decoder_tolerance},
          {"--time-tolerance", "SHARE", "Gate each row's time too, such as 50%", &time_tolerance},
          {"--summary,--markdown", "FILE", "Append a Markdown summary to this file",
           &summary_path}}),
     check});

}  // namespace
}  // namespace packscore
