// Running rows through GNU parallel.
#include "harness/run/executor.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <csignal>

#include "harness/base/error.hpp"
#include "harness/base/interrupt.hpp"
#include "harness/process/tools.hpp"
#include "harness/run/task.hpp"

namespace packscore {
namespace {

fs::path gnu_parallel() {
  fs::path program = require_tool("parallel", "parallel");
  if (!contains(run_tool({program, "--version"}).output, "GNU parallel"))
    throw Blocked(fmt::format(
        "{} is not GNU parallel; moreutils has a program of the same name. Install the Debian "
        "package parallel, or put GNU's first on PATH",
        program.string()));
  return program;
}

}  // namespace

void run_with_parallel(const Work& work) {
  std::vector<Job> jobs = work.jobs;
  collect_tasks(work, jobs);
  if (jobs.empty()) return;
  const fs::path script = work.folder / "tasks/task.sh";
  write_file(script, fmt::format("exec {} \"$1\"\n", shell_line(task_command(work.folder))));
  // parallel reads braces in a command as its own placeholders, so the path goes in as an argument.
  std::string arguments;
  for (const Job& job : jobs)
    arguments += fmt::format("{1}{0}{2}{0}", '\0', script.string(), job.index);
  const fs::path list = work.folder / "tasks/parallel.list";
  write_file(list, arguments);
  Strings command{gnu_parallel(), "--jobs", std::to_string(work.plan.settings.jobs)};
  command.insert(command.end(), work.plan.executor_options.begin(),
                 work.plan.executor_options.end());
  command.insert(command.end(), {"--null", "--max-args", "2", "--arg-file", list, "sh"});

  const File nothing("/dev/null", O_RDONLY);
  const File log(work.folder / "logs/parallel.log", O_WRONLY | O_CREAT | O_APPEND);
  Child parallel(command, {nothing.descriptor(), log.descriptor(), log.descriptor()});
  try {
    for (; parallel.running(); pause_for(0.1)) collect_tasks(work, jobs);
  } catch (...) {
    parallel.signal_group(SIGTERM);  // it passes this on to its tasks, remote ones too
    parallel.wait();
    throw;
  }
  collect_tasks(work, jobs);
  fail_lost_tasks(
      work, jobs,
      "its task under GNU parallel was killed or could not start; see logs/parallel.log");
}

void require_executor(const std::string& executor) {
  if (executor == "parallel") gnu_parallel();
  if (executor == "slurm") require_tool("sbatch", "slurm-client");
}

}  // namespace packscore
