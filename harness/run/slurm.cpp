// Running rows as Slurm job arrays.
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "harness/base/error.hpp"
#include "harness/base/interrupt.hpp"
#include "harness/base/places.hpp"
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

// Variables such as SQUEUE_STATES would hide live jobs, and SBATCH_WAIT would hold a submission.
// sbatch's others are the user's own defaults, such as the account.
ToolResult slurm(const Strings& words) {
  Strings command{require_tool("env", "coreutils")};
  for (char** variable = environ; *variable; ++variable) {
    const std::string name = split(*variable, '=')[0];
    if (name.starts_with("SQUEUE_") || name.starts_with("SCANCEL_") || name == "SBATCH_WAIT")
      command.push_back("--unset=" + name);
  }
  require_tool(words[0], "slurm-client");
  command.insert(command.end(), words.begin(), words.end());
  return run_tool(command);
}

std::string slurm_or_fail(const Strings& command) {
  const ToolResult result = slurm(command);
  if (result.status != 0) throw Failure(fmt::format("{} failed: {}", command[0], result.errors));
  return result.output;
}

Strings on_cluster(Strings command, const std::string& cluster) {
  if (!cluster.empty()) command.insert(command.begin() + 1, "--clusters=" + cluster);
  return command;
}

// Those that sbatch may choose from. An empty name is the local one.
Strings wanted_clusters(const Strings& options) {
  std::string names = environment_variable("SBATCH_CLUSTERS").value_or("");
  for (size_t i = 0; i < options.size(); ++i)
    for (const std::string flag : {"--clusters", "--cluster", "-M"}) {
      if (options[i] == flag && i + 1 < options.size()) names = options[i + 1];
      const std::string start = flag == "-M" ? flag : flag + "=";
      if (options[i] != flag && options[i].starts_with(start))
        names = options[i].substr(start.size());
    }
  return names.empty() || names == "all" ? Strings{""} : split(names, ',');
}

size_t max_array_size(const Strings& options) {
  size_t most = SIZE_MAX;
  for (const std::string& cluster : wanted_clusters(options)) {
    const std::string config = slurm_or_fail(on_cluster({"scontrol", "show", "config"}, cluster));
    for (const char* setting : {"\nMaxArraySize", "max_array_tasks"})
      if (const size_t at = config.find(setting); at != std::string::npos)
        most = std::min<size_t>(most, std::stoul(config.substr(config.find('=', at) + 1)));
  }
  if (most == 0) throw Failure("this cluster does not allow job arrays: their largest size is 0");
  return most;
}

// sbatch refuses two ways of asking for memory at once.
bool user_asks_for_memory(const Strings& options) {
  return environment_variable("SBATCH_MEM_PER_CPU") || environment_variable("SBATCH_MEM_PER_GPU") ||
         std::ranges::any_of(options,
                             [](const std::string& word) { return word.starts_with("--mem-per"); });
}

// The arrays of one run. Their ids are kept on disk, so that `resume` finds those still queued.
// An id is as sbatch prints it: "JOB", or "JOB;CLUSTER" if it went to another cluster.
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
    // Slurm would read a % in the folder's name as its own placeholder, even in a relative path.
    const std::string log_pattern = replace_all(work_.folder, "%", "%%") + "/logs/slurm-%A_%a.log";
    Strings command{"sbatch",
                    "--parsable",
                    "--job-name=packscore",
                    array,
                    "--chdir=" + work_.folder.string(),
                    "--output=" + log_pattern};
    // A row encodes and decodes once for each repeat, and is inspected once.
    if (settings.timeout_s)
      command.push_back(fmt::format(
          "--time={:.0f}",
          std::ceil(*settings.timeout_s * (2 * settings.repeat + 1) / 60 + spare_minutes)));
    if (settings.memory_limit_bytes && !user_asks_for_memory(work_.plan.executor_options))
      command.push_back(
          fmt::format("--mem={}M", (*settings.memory_limit_bytes >> 20) + 1 + spare_mebibytes));
    command.insert(command.end(), work_.plan.executor_options.begin(),
                   work_.plan.executor_options.end());
    command.push_back(
        fmt::format(R"sh(--wrap=exec {} "$(sed -n "$((SLURM_ARRAY_TASK_ID + 1))p" {})")sh",
                    shell_line(task_command(work_.folder)), shell_line({list})));
    // A site's own notices may come before the id.
    ids_.push_back(split(trim(slurm_or_fail(command)), '\n').back());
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
    for (const auto& [cluster, jobs] : jobs_by_cluster()) {
      Strings command = on_cluster({"scancel"}, cluster);
      command.insert(command.end(), jobs.begin(), jobs.end());
      slurm(command);
    }
    fmt::print(stderr, "Cancelled Slurm job {}\n", join(ids_, ", "));
  }

 private:
  [[nodiscard]] std::map<std::string, Strings> jobs_by_cluster() const {
    std::map<std::string, Strings> jobs;
    for (const std::string& id : ids_) {
      const Strings parts = split(id, ';');
      jobs[parts.size() > 1 ? parts[1] : ""].push_back(parts[0]);
    }
    return jobs;
  }

  bool queued() {
    for (const auto& [cluster, jobs] : jobs_by_cluster()) {
      const ToolResult result = slurm(on_cluster(
          {"squeue", "--noheader", "--all", "--format=%F", fmt::format("--user={}", getuid())},
          cluster));
      failed_polls_ = result.status == 0 ? 0 : failed_polls_ + 1;
      if (failed_polls_ > most_failed_polls)
        throw Failure("squeue keeps failing: " + result.errors);
      const Strings listed = split(result.output, '\n');
      if (result.status != 0 || std::ranges::find_first_of(listed, jobs) != listed.end())
        return true;
    }
    return false;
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
    const size_t most = std::min(max_array_size(work.plan.executor_options), jobs.size());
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
