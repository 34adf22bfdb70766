#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "harness/base/interrupt.hpp"
#include "harness/base/output.hpp"
#include "harness/cli/run_options.hpp"
#include "harness/gate/against.hpp"
#include "harness/gate/time_gate.hpp"
#include "harness/process/instructions.hpp"
#include "harness/report/check_report.hpp"

namespace packscore::check_command {
namespace {

std::string baseline_path;
std::string git_ref;
std::string summary_path;
std::string archive_tolerance;
std::string decoder_tolerance;
std::string time_tolerance;
std::string instruction_tolerance;
bool update = false;
RunOptions options;

// The run's folder lasts as long as this does, or for good under --out.
struct CheckRun {
  TempFolder temporary;
  fs::path folder;
  Ledger ledger;

  CheckRun(const Plan& plan, RunHooks::Enough enough)
      : folder(claim_run_folder(options.out.empty() ? temporary.path().string() : options.out)) {
    RunHooks hooks = options.out.empty() ? RunHooks() : options.hooks();
    hooks.enough = std::move(enough);
    ledger = start_run(plan, folder, hooks);
  }
};

void take_tolerances(Tolerance& tolerance) {
  if (!archive_tolerance.empty()) tolerance.archive = tolerance.decoder = archive_tolerance;
  if (!decoder_tolerance.empty()) tolerance.decoder = decoder_tolerance;
  if (!time_tolerance.empty()) tolerance.time = time_tolerance;
  if (!instruction_tolerance.empty()) tolerance.instructions = instruction_tolerance;
  check_tolerance(tolerance);
}

// An input that has gone is no wrong call: its rows show as missing. False if none is left.
bool drop_lost_inputs(Request& request) {
  const size_t gone = std::erase_if(request.inputs, [&](const std::string& input) {
    return !is_corpus_name(input) && !fs::exists(request.folder / input);
  });
  return gone == 0 || !request.inputs.empty();
}

void show(const Findings& findings) {
  fmt::print("{}", check_text(findings));
  if (!summary_path.empty())
    append_to_file(summary_path, check_markdown(findings, fs::path(baseline_path).filename()));
}

int check_against(const Baseline& baseline) {
  Request request = baseline.request;
  request.settings.repeat = most_turns;
  request.settings.count_instructions = baseline.tolerance.instructions.has_value();
  request.settings.instruction_counter.reset();
  options.apply(request);
  if (request.settings.jobs > 1 || request.settings.executor != "local")
    throw UsageError(
        "--against runs one command at a time here, so it takes no --jobs or --executor");
  const Duel duel(request, git_ref, baseline.tolerance);
  const CheckRun run(duel.plan(), [&](const Row& row, const std::vector<const Row*>& beside) {
    return duel.enough(row, beside);
  });
  const Findings findings = duel.judge(run.ledger);
  show(findings);
  return findings.exit_status();
}

void require_old_figures(const Baseline& baseline) {
  const auto none_has = [&](auto Size::*figure) {
    return std::ranges::none_of(baseline.sizes,
                                [&](const Size& size) { return (size.*figure).has_value(); });
  };
  if (baseline.tolerance.time && none_has(&Size::wall_s))
    throw UsageError(baseline_path + " holds no times; add --update once to record them");
  if (baseline.tolerance.instructions && none_has(&Size::encode_instructions))
    throw UsageError(baseline_path +
                     " holds no counts of instructions; add --update once to record them");
}

// The baseline's request, with what its tolerances and the options ask for.
Request request_for(const Baseline& baseline) {
  Request request = baseline.request;
  RunSettings& settings = request.settings;
  const std::optional<std::string> old_counter = settings.instruction_counter;
  settings.count_instructions = baseline.tolerance.instructions || (update && old_counter);
  if (update || !settings.count_instructions) settings.instruction_counter.reset();
  if (settings.instruction_counter == "hardware" && choose_counter({}) != "hardware")
    throw Blocked(
        "the baseline's instructions were counted by the hardware, which cannot count here. "
        "Record them again with --update --counter valgrind, or use --against");
  options.apply(request);
  if (baseline.tolerance.instructions && !update && settings.instruction_counter != old_counter)
    throw UsageError("--counter: counts by two counters do not compare; add --update");
  if (baseline.tolerance.time && !options.repeat_given())
    settings.repeat = update || settings.executor != "local" ? stored_samples : most_tries;
  return request;
}

// Where time is gated, a row runs only as often as its verdict needs, unless --repeat says.
RunHooks::Enough stopping_rule(const Baseline& baseline) {
  if (!baseline.tolerance.time || options.repeat_given()) return {};
  if (update) return [](const Row& row, const auto&) { return sampled_enough_to_store(row); };
  std::map<std::string, double> allowed_s;
  for (const Size& size : baseline.sizes)
    if (size.wall_s)
      allowed_s[size.name()] = slowest_allowed_s(*size.wall_s, share_of(*baseline.tolerance.time));
  return [allowed_s](const Row& row, const auto&) {
    const auto found = allowed_s.find(size_of(row).name());
    return found == allowed_s.end() || tried_enough(row, found->second);
  };
}

int check_stored(Baseline baseline) {
  if (!update) require_old_figures(baseline);
  Ledger ledger;
  std::vector<Makeup> makeups;
  if (drop_lost_inputs(baseline.request)) {
    const Plan plan = make_plan(request_for(baseline));
    const CheckRun run(plan, stopping_rule(baseline));
    ledger = run.ledger;
    makeups = makeups_of(plan, ledger, run.folder, {baseline_path, summary_path});
  }
  Findings findings = judge_run(baseline, ledger, makeups);
  // Figures that are being recorded for the first time need no old ones.
  if (update)
    std::erase_if(findings.changes,
                  [](const Finding& one) { return one.kind == Finding::unjudged; });
  show(findings);
  if (findings.count(Finding::failure) > 0 || ledger.rows.empty()) {
    if (update)
      fmt::print(
          "The baseline is as it was: only a run in which every row is ok can replace it.\n");
    return exit_failed;
  }
  if (!update) {
    if (!findings.changes.empty()) fmt::print("To accept these figures, add --update.\n");
    return findings.exit_status();
  }
  Baseline accepted = baseline_of(baseline.request, ledger, baseline.tolerance);
  accepted.makeups = makeups;
  save_baseline(accepted, baseline_path);
  fmt::print("Updated {}.\n", baseline_path);
  return exit_ok;
}

int check() {
  if (options.detach) throw UsageError("check needs its results, so it cannot --detach");
  if (update && !git_ref.empty())
    throw UsageError("--against does not use the baseline's figures, so it cannot --update them");
  Baseline baseline = load_baseline(baseline_path);
  take_tolerances(baseline.tolerance);
  require_writable(summary_path, "--summary", Writing::append);
  if (update) require_writable(baseline_path, "--update");
  lifeline();  // from here on, Ctrl-C leaves no temporary folder
  return git_ref.empty() ? check_stored(std::move(baseline)) : check_against(baseline);
}

const Registration command(
    {"check", "Run a baseline again, and fail if a size or a gated time grew",
     options.after(
         {{"BASELINE", "", "A file from `run --save-baseline`", &baseline_path, true},
          {"--update", "", "Accept the new figures, and any tolerances given", &update},
          {"--against", "GIT_REF",
           "Build that commit too, and compare sizes and times with it, turn by turn", &git_ref},
          {"--tolerance", "AMOUNT",
           "Growth allowed to each archive and decoder: 16 (bytes) or 0.5%", &archive_tolerance},
          {"--decoder-tolerance", "AMOUNT", "The same, for decoders only", &decoder_tolerance},
          {"--time-tolerance", "SHARE", "Gate each row's time too, such as 50%; 5% under --against",
           &time_tolerance},
          {"--instruction-tolerance", "SHARE", "Gate each command's instructions too, such as 2%",
           &instruction_tolerance},
          {"--summary,--markdown", "FILE", "Append a Markdown summary to this file",
           &summary_path}}),
     check});

}  // namespace
}  // namespace packscore::check_command
