#include "harness/run/task.hpp"

#include <fmt/format.h>

#include <set>

#include "harness/base/error.hpp"
#include "harness/base/interrupt.hpp"
#include "harness/base/places.hpp"
#include "harness/ledger/ledger_json.hpp"
#include "harness/run/kept_packages.hpp"
#include "harness/run/row.hpp"

namespace packscore {
namespace {

fs::path result_path(const fs::path& folder, size_t index) {
  return folder / "tasks" / fmt::format("{}.json", index);
}

// Holds the packages of a task that had to add to them.
fs::path grown_folder(const fs::path& folder, size_t index) {
  return folder / "tasks" / fmt::format("{}.grown", index);
}

// False if the task's machine gave a file other bytes than the package has for it already.
bool take_growth(const Work& work, const Job& job) {
  const fs::path grown = grown_folder(work.folder, job.index);
  const fs::path record = grown / "record.json";
  const bool taken =
      !is_file(record) || adopt_packages(work.contenders[job.compressor],
                                         parse_record(read_file(record), record), grown);
  remove_tree(grown);
  return taken;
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
      !adopt_packages(contender, ledger.compressors.at(job.compressor), folder))
    block("this machine has another build of the compressor than the one that the ledger names");
  if (const std::string& wanted = ledger.environment.isolation;
      wanted != "none" && isolation_name() != wanted)
    block(sandbox_fault().value_or(
        fmt::format("this machine isolates with {0} and the ledger says {1}; set "
                    "PACKSCORE_ISOLATION={0} to run all rows that way",
                    isolation_name(), wanted)));
  const auto states = [&] {
    return std::pair(contender.decoder ? contender.decoder->state() : nullptr,
                     contender.encoder ? contender.encoder->state() : nullptr);
  };
  const auto before = states();
  const Row row = run_row(plan, job, contender, folder);
  // A scheduler ends a task's processes one by one. If this one is next, the row did not fail.
  if (row.status == Status::failed) pause_for(1);
  if (const fs::path grown = grown_folder(folder, index); states() != before)
    write_file(grown / "record.json", record_text(keep_packages(contender, grown)));
  write_file(result_path(folder, index), row_text(row));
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
    Row row = parse_row(read_file(path), path);
    if (!take_growth(work, job)) {
      row = pending_row(work.plan, job);
      row.reason =
          "its machine has another version of a file that the decoder needs; `packscore resume` "
          "runs it again with the package's";
    }
    work.recorder.finished(std::move(row));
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
