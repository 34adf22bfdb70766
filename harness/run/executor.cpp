// Running rows through GNU parallel.
#include "harness/run/executor.hpp"

#include <fcntl.h>
#include <fmt/core.h>

#include <csignal>

#include "harness/base/interrupt.hpp"
#include "harness/process/tools.hpp"
#include "harness/run/task.hpp"

namespace packscore {

void run_with_parallel(const Work& work) {
  std::vector<Job> jobs = work.jobs;
  collect_tasks(work, jobs);
  if (jobs.empty()) return;
  Strings command{require_tool("parallel", "parallel"), "--jobs",
                  std::to_string(work.plan.settings.jobs), "--arg-file",
                  write_task_list(work.folder, "parallel.list", jobs)};
  command.insert(command.end(), work.plan.executor_options.begin(),
                 work.plan.executor_options.end());
  // parallel would read braces in a path as its own placeholders, so the command is in a script.
  const fs::path script = work.folder / "tasks/task.sh";
  write_file(script, fmt::format("exec {} \"$1\"\n", shell_line(task_command(work.folder))));
  command.insert(command.end(), {"--quote", "-I", "{row}", "sh", script, "{row}"});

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
  if (executor == "parallel") require_tool("parallel", "parallel");
  if (executor == "slurm") require_tool("sbatch", "slurm-client");
}

}  // namespace packscore
