#include "harness/cli/run_options.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "harness/base/units.hpp"
#include "harness/process/tools.hpp"
#include "harness/report/report.hpp"
#include "harness/run/executor.hpp"
#include "harness/run/run.hpp"

namespace packscore {

std::vector<Parameter> RunOptions::after(std::vector<Parameter> own) {
  own.insert(
      own.end(),
      {{"--out", "DIR", "A new or empty folder for the run; by default one under results/local/",
        &out},
       {"--timeout", "TIME", "Limit on each encode and decode, such as 90s, 10m or 24h", &timeout_},
       {"--memory", "SIZE", "Limit on a command's whole process tree, such as 800MB or 0.8g",
        &memory_},
       {"--repeat", "N", "Encode and decode N times, keep the samples, and compare the archives",
        &repeat_},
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
  settings.repeat = parse_count(repeat_, "--repeat", 1, 10000);
  settings.jobs = parse_count(jobs_, "--jobs", 1, 4096);
  settings.executor = executor_;
  if (executor_ != "slurm" && (detach || !partition_.empty()))
    throw UsageError("--detach and --partition need --executor slurm");
  if (executor_ != "parallel" && !sshlogins_.empty())
    throw UsageError("--sshlogin needs --executor parallel");
  if (executor_ == "local" && !executor_options_.empty())
    throw UsageError("--executor-option needs --executor slurm or parallel");
  require_executor(executor_);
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
