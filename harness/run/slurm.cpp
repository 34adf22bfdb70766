// Running rows as Slurm job arrays.
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>

#include "harness/base/error.hpp"
#include "harness/base/interrupt.hpp"
#include "harness/process/tools.hpp"
#include "harness/run/task.hpp"

namespace packscore {
namespace {

// The harness enforces a row's limits itself. Slurm's are wider by what a task needs to hash,
// copy and perhaps build a decoder, so that they stop only a task that is stuck.
constexpr double spare_minutes = 10;
constexpr uint64_t spare_mebibytes = 512;
// A controller may be away for a while, as when it restarts.
constexpr int most_failed_polls = 30;
constexpr double longest_pause_s = 15;

ToolResult slurm(Strings command) {
  command[0] = require_tool(command[0], "slurm-client");
  return run_tool(command);
}

std::string slurm_or_fail(const Strings& command) {
  const ToolResult result = slurm(command);
  if (result.status != 0) throw Failure(fmt::format("{} failed: {}", command[0], result.errors));
  return result.output;
}

size_t max_array_size() {
  for (const std::string& line : split(slurm_or_fail({"scontrol", "show", "config"}), '\n'))
    if (line.starts_with("MaxArraySize"))
      if (const size_t size = std::stoul(line.substr(line.find('=') + 1))) return size;
  throw Failure("this cluster does not allow job arrays: its MaxArraySize is 0");
}

// The arrays of one run. Their ids are kept on disk, so that `resume` finds those still queued.
class Arrays {
 public:
  explicit Arrays(const Work& work) : work_(work), path_(work.folder / "tasks/slurm.jobs") {
    if (is_file(path_)) ids_ = split(trim(read_file(path_)), '\n');
  }

  void submit(std::span<const Job> jobs) {
    const RunSettings& settings = work_.plan.settings;
    const fs::path list =
        write_task_list(work_.folder, fmt::format("slurm-{}.list", jobs[0].index), jobs);
    std::string array = fmt::format("--array=0-{}", jobs.size() - 1);
    if (settings.jobs > 1) array += fmt::format("%{}", settings.jobs);
    Strings command{"sbatch",
                    "--parsable",
                    "--job-name=packscore",
                    array,
                    "--chdir=" + work_.folder.string(),
                    "--output=logs/slurm-%A_%a.log"};
    // A row encodes and decodes once for each repeat, and is inspected once.
    if (settings.timeout_s)
      command.push_back(fmt::format(
          "--time={:.0f}",
          std::ceil(*settings.timeout_s * (2 * settings.repeat + 1) / 60 + spare_minutes)));
    if (settings.memory_limit_bytes)
      command.push_back(
          fmt::format("--mem={}M", (*settings.memory_limit_bytes >> 20) + 1 + spare_mebibytes));
    command.insert(command.end(), work_.plan.executor_options.begin(),
                   work_.plan.executor_options.end());
    command.push_back(
        fmt::format(R"sh(--wrap=exec {} "$(sed -n "$((SLURM_ARRAY_TASK_ID + 1))p" {})")sh",
                    shell_line(task_command(work_.folder)), shell_line({list})));
    ids_.push_back(split(trim(slurm_or_fail(command)), ';')[0]);
    write_file(path_, join(ids_, "\n") + "\n");
    fmt::print(stderr, "Submitted {} rows as Slurm job {}\n", jobs.size(), ids_.back());
  }

  // Collects rows until no task is left in the queue. When detached, it looks only once, and
  // gives false if some are.
  bool drain(std::vector<Job>& jobs) {
    for (double pause_s = 0.5; queued(); pause_s = std::min(pause_s * 1.1, longest_pause_s)) {
      collect_tasks(work_, jobs);
      if (work_.detach) return false;
      pause_for(pause_s);
    }
    collect_tasks(work_, jobs);
    forget();
    return true;
  }

  void cancel() {
    if (ids_.empty()) return;
    Strings command = ids_;
    command.insert(command.begin(), "scancel");
    slurm(command);
    fmt::print(stderr, "Cancelled Slurm job {}\n", join(ids_, ", "));
  }

 private:
  bool queued() {
    if (ids_.empty()) return false;
    const ToolResult result =
        slurm({"squeue", "--noheader", "--all", "--format=%F", fmt::format("--user={}", getuid())});
    failed_polls_ = result.status == 0 ? 0 : failed_polls_ + 1;
    if (failed_polls_ > most_failed_polls) throw Failure("squeue keeps failing: " + result.errors);
    const Strings listed = split(result.output, '\n');
    return result.status != 0 || std::ranges::find_first_of(listed, ids_) != listed.end();
  }

  void forget() {
    ids_.clear();
    fs::remove(path_);
  }

  const Work& work_;
  fs::path path_;
  Strings ids_;
  int failed_polls_ = 0;
};

}  // namespace

void run_with_slurm(const Work& work) {
  Arrays arrays(work);
  std::vector<Job> jobs = work.jobs;
  try {
    if (!arrays.drain(jobs) || jobs.empty()) return;
    const size_t most = max_array_size();
    for (size_t first = 0; first < jobs.size(); first += most) {
      throw_if_interrupted();
      arrays.submit(std::span(jobs).subspan(first, std::min(most, jobs.size() - first)));
    }
    if (arrays.drain(jobs))
      fail_lost_tasks(work, jobs,
                      "its Slurm task was killed or could not start; see the logs folder");
  } catch (const Interrupted&) {
    arrays.cancel();
    collect_tasks(work, jobs);
    throw;
  }
}

}  // namespace packscore
