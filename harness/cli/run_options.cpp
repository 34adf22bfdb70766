#include "harness/cli/run_options.hpp"

#include <fmt/format.h>
#include <sched.h>

#include <algorithm>

#include "harness/base/units.hpp"
#include "harness/process/instructions.hpp"
#include "harness/process/tools.hpp"
#include "harness/report/report.hpp"
#include "harness/run/executor.hpp"
#include "harness/run/run.hpp"

namespace packscore {
namespace {

// The ledger says that a command had this many cores, so it must be able to have them.
void require_cores(std::optional<int> cores) {
  cpu_set_t usable;
  if (!cores || sched_getaffinity(0, sizeof usable, &usable) != 0) return;
  if (*cores > CPU_COUNT(&usable))
    throw UsageError(fmt::format("--cores: {} are asked for, but only {} can be used here", *cores,
                                 CPU_COUNT(&usable)));
}

}  // namespace

std::vector<Parameter> RunOptions::after(std::vector<Parameter> own) {
  own.insert(
      own.end(),
      {{"--out", "DIR", "A new or empty folder for the run; by default one under results/local/",
        &out},
       {"--timeout", "TIME", "Limit on each encode and decode, such as 90s, 10m or 24h", &timeout_},
       {"--memory", "SIZE", "Limit on a command's whole process tree, such as 800MB or 0.8g",
        &memory_},
       {"--disk", "SIZE",
        "Limit on what a command may write; by default 1 GB plus 20 times the input's size",
        &disk_},
       {"--repeat", "N", "Encode and decode N times, keep the samples, and compare the archives",
        &repeat_},
       {"--warmup", "N", "Encode and decode N times before the samples are taken", &warmup_},
       {"--cores", "N", "Pin each command to N cores", &cores_},
       {"--count-instructions", "", "Count each command's instructions, in a run of their own",
        &count_instructions_},
       {"--counter",
        "NAME",
        "What counts them; by default the hardware if it can",
        &counter_,
        false,
        {"hardware", "valgrind"}},
       {"--jobs", "N", "Run N rows at once, and mark their timings as taken side by side", &jobs_},
       {"--executor",
        "NAME",
        "What runs the rows",
        &executor_,
        false,
        {"local", "slurm", "parallel"}},
       {"--partition", "NAME", "The Slurm partition", &partition_},
       {"--sshlogin", "HOST", "A host for GNU parallel, on a shared file system; may be repeated",
        &sshlogins_},
       {"--executor-option", "OPTION",
        "Passed to sbatch or parallel, as in --executor-option=--exclusive", &executor_options_},
       {"--detach", "", "Submit to Slurm and return; `resume` collects the rows", &detach}});
  return own;
}

void RunOptions::apply(Request& request) const {
  RunSettings& settings = request.settings;
  if (!timeout_.empty()) settings.timeout_s = parse_duration_s(timeout_, "--timeout");
  if (!memory_.empty()) settings.memory_limit_bytes = parse_size(memory_, "--memory");
  if (!disk_.empty()) settings.disk_limit_bytes = parse_size(disk_, "--disk");
  if (!repeat_.empty()) settings.repeat = parse_count(repeat_, "--repeat", 1, 10000);
  if (!warmup_.empty()) settings.warmup = parse_count(warmup_, "--warmup", 0, 10000);
  if (!cores_.empty()) settings.cores = parse_count(cores_, "--cores", 1, 4096);
  settings.jobs = parse_count(jobs_, "--jobs", 1, 4096);
  settings.executor = executor_;
  if (executor_ != "slurm" && (detach || !partition_.empty()))
    throw UsageError("--detach and --partition need --executor slurm");
  if (executor_ != "parallel" && !sshlogins_.empty())
    throw UsageError("--sshlogin needs --executor parallel");
  if (executor_ == "local" && !executor_options_.empty())
    throw UsageError("--executor-option needs --executor slurm or parallel");
  require_executor(executor_);
  if (executor_ == "local") require_cores(settings.cores);
  if (!counter_.empty()) settings.instruction_counter = counter_;
  settings.count_instructions |= count_instructions_ || !counter_.empty();
  if (settings.count_instructions)
    settings.instruction_counter = choose_counter(settings.instruction_counter);
  request.executor_options = executor_options_;
  if (!partition_.empty()) request.executor_options.push_back("--partition=" + partition_);
  for (const std::string& login : sshlogins_)
    request.executor_options.push_back("--sshlogin=" + login);
}

RunHooks RunOptions::hooks() const {
  return {detach, [](const Ledger& ledger, const fs::path& folder) {
            write_file(folder / "report.html", html_report({{folder.filename(), ledger}}));
          }};
}

void print_run(const Ledger& ledger, const fs::path& folder) {
  fmt::print("\n{}\nLedger: {}\nReport: {}\n", terminal_report(ledger),
             display_path(folder / "ledger.json"), display_path(folder / "report.html"));
  if (const auto pending = std::ranges::count(ledger.rows, true, &Row::pending))
    fmt::print("{} rows are still to come. To get them: packscore resume {}\n", pending,
               shell_line({display_path(folder)}));
}

}  // namespace packscore
