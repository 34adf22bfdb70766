#include "harness/run/task.hpp"

#include <fmt/core.h>

#include <set>

#include "harness/base/error.hpp"
#include "harness/base/places.hpp"
#include "harness/ledger/ledger_json.hpp"
#include "harness/run/row.hpp"

namespace packscore {
namespace {

fs::path result_path(const fs::path& folder, size_t index) {
  return folder / "tasks" / fmt::format("{}.json", index);
}

}  // namespace

void run_task(const fs::path& folder, size_t index) {
  const Plan plan = load_plan(folder / "plan.json");
  const std::vector<Job> jobs = jobs_of(plan);
  if (index >= jobs.size()) throw UsageError(fmt::format("the plan has no row {}", index));
  const Job& job = jobs[index];
  const Ledger ledger = load_ledger(folder / "ledger.json", false);
  Contender contender = prepare_contender(plan, job.compressor, folder);
  const auto block = [&](const std::string& reason) {
    contender.status = Status::blocked;
    contender.reason = reason;
  };
  if (contender.status == Status::ok &&
      !same_programs(contender.record, ledger.compressors.at(job.compressor)))
    block("this machine has another build of the compressor than the one that the ledger names");
  if (sandbox_fault() && ledger.environment.isolation != "none") block(*sandbox_fault());
  write_file(result_path(folder, index), row_text(run_row(plan, job, contender, folder)));
}

Strings task_command(const fs::path& folder) {
  // A remote shell starts with variables of its own.
  Strings command{"env", "PACKSCORE_CACHE=" + cache_folder().string()};
  for (const char* name : {"PATH", "LD_LIBRARY_PATH"})
    if (const auto value = environment_variable(name)) command.push_back(name + ("=" + *value));
  command.insert(command.end(), {bin_folder() / "packscore", "task", folder});
  return command;
}

fs::path write_task_list(const fs::path& folder, const std::string& name,
                         std::span<const Job> jobs) {
  std::string lines;
  for (const Job& job : jobs) lines += fmt::format("{}\n", job.index);
  write_file(folder / "tasks" / name, lines);
  return folder / "tasks" / name;
}

void collect_tasks(const Work& work, std::vector<Job>& jobs) {
  std::error_code missing;
  const std::set<fs::path> present{fs::directory_iterator(work.folder / "tasks", missing), {}};
  std::erase_if(jobs, [&](const Job& job) {
    const fs::path path = result_path(work.folder, job.index);
    if (!present.contains(path)) return false;
    work.recorder.finished(parse_row(read_file(path), path));
    fs::remove(path);
    return true;
  });
}

void fail_lost_tasks(const Work& work, const std::vector<Job>& jobs, const std::string& reason) {
  for (const Job& job : jobs) {
    Row row = pending_row(work.plan, job);
    row.status = Status::failed;
    row.reason = reason + "; `packscore resume` runs it again";
    work.recorder.finished(std::move(row));
  }
}

}  // namespace packscore
