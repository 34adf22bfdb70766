#include "harness/run/run.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>

#include <algorithm>

#include "harness/base/error.hpp"
#include "harness/base/interrupt.hpp"
#include "harness/base/places.hpp"
#include "harness/process/tools.hpp"
#include "harness/run/commit.hpp"
#include "harness/run/executor.hpp"
#include "harness/run/kept_packages.hpp"
#include "harness/run/load.hpp"
#include "harness/run/machine.hpp"
#include "harness/run/share_work.hpp"

namespace packscore {
namespace {

// Of two runs that race for a folder, only one makes its logs folder.
bool claim(const fs::path& folder) {
  std::error_code error;
  fs::create_directories(folder, error);
  if (error)
    throw UsageError(fmt::format("cannot make the folder {}: {}; name another with --out",
                                 folder.string(), error.message()));
  return fs::is_empty(folder) && fs::create_directory(folder / "logs");
}

Ledger pending_ledger(const Plan& plan) {
  Ledger ledger;
  ledger.environment = describe_environment();
  record_commit(plan, ledger.environment);
  ledger.settings = plan.settings;
  ledger.rules = plan.rules;
  for (const Dataset& dataset : plan.datasets) ledger.corpora.push_back(dataset.record);
  for (const Job& job : jobs_of(plan)) ledger.rows.push_back(pending_row(plan, job));
  ledger.planned_rows = ledger.rows.size();
  return ledger;
}

bool still_to_run(const Row& row) { return row.pending || row.status == Status::blocked; }

bool has_rows(const Ledger& ledger, const Compressor& compressor, bool to_run) {
  return std::ranges::any_of(ledger.rows, [&](const Row& row) {
    return row.compressor == compressor.name && row.preset == compressor.preset &&
           still_to_run(row) == to_run;
  });
}

// Nothing is timed yet, so compressors are built side by side. The presets of one take turns,
// for they mostly share a build.
std::vector<Contender> build_contenders(const Plan& plan, const fs::path& folder,
                                        const Ledger& ledger) {
  std::vector<Contender> contenders(plan.compressors.size());
  Strings names;
  for (const Compressor& compressor : plan.compressors) add_new(names, {compressor.name});
  share_work(names.size(), usable_cores(), [&](size_t name) {
    for (size_t i = 0; i < contenders.size(); ++i)
      if (plan.compressors[i].name == names[name] && has_rows(ledger, plan.compressors[i], true))
        contenders[i] = prepare_contender(plan, i, folder);
  });
  return contenders;
}

// Only those with rows still to run are prepared; the others keep their records.
std::vector<Contender> prepare_contenders(const Plan& plan, const fs::path& folder,
                                          LedgerWriter& writer) {
  const Ledger& ledger = writer.ledger();
  std::vector<Contender> contenders = build_contenders(plan, folder, ledger);
  std::vector<CompressorRecord> records = ledger.compressors;
  records.resize(contenders.size());
  for (size_t i = 0; i < contenders.size(); ++i) {
    const Compressor& compressor = plan.compressors[i];
    if (!has_rows(ledger, compressor, true)) continue;
    const bool measured = has_rows(ledger, compressor, false);
    if (measured && contenders[i].status != Status::ok) continue;
    if (measured && !adopt_packages(contenders[i], records[i], folder))
      throw UsageError(
          fmt::format("{} has changed since its first rows ran, so one score cannot cover both; "
                      "start a new run",
                      compressor.label()));
    const CompressorRecord record = keep_packages(contenders[i], folder);
    announce_additions(compressor.name, records[i].decoder_added, record.decoder_added);
    records[i] = record;
  }
  writer.set_compressors(std::move(records));
  return contenders;
}

void run_rows(const Plan& plan, const fs::path& folder, LedgerWriter& writer,
              const RunHooks& hooks) {
  load_watch();  // a short first row is judged with the time that preparing takes
  const std::vector<Contender> contenders = prepare_contenders(plan, folder, writer);
  std::vector<Job> jobs = jobs_of(plan);
  std::erase_if(jobs,
                [&](const Job& job) { return !still_to_run(writer.ledger().rows[job.index]); });
  Recorder recorder(writer, folder, contenders, jobs.size());
  Work here{plan, folder, contenders, {}, recorder, hooks.detach, hooks.enough};
  Work elsewhere = here;
  // A row that is sure to be blocked needs no cluster.
  for (const Job& job : jobs) {
    const bool can_run =
        contenders[job.compressor].status == Status::ok && is_file(job.files[0].path);
    (can_run && plan.settings.executor != "local" ? elsewhere : here).jobs.push_back(job);
  }
  run_locally(here);
  if (plan.settings.executor == "slurm") run_with_slurm(elsewhere);
  if (plan.settings.executor == "parallel") run_with_parallel(elsewhere);
}

Ledger carry_out(const Plan& plan, const fs::path& folder, Ledger ledger, const RunHooks& hooks) {
  if (sandbox_fault())
    fmt::print(stderr,
               "packscore: warning: running without isolation, and the ledger says so. {}\n",
               *sandbox_fault());
  // Tasks on other machines may be using their scratch folders.
  const bool owns_scratch = plan.settings.executor == "local";
  if (owns_scratch) remove_tree(folder / "scratch");
  LedgerWriter writer(folder, std::move(ledger));
  const auto conclude = [&] {
    writer.save();
    if (hooks.concluded) hooks.concluded(writer.ledger(), folder);
    std::error_code in_use;
    for (const char* name : {"scratch", "tasks"}) fs::remove(folder / name, in_use);
  };
  const std::string advice = "The finished rows are kept. To run the rest: packscore resume " +
                             shell_line({display_path(folder)});
  try {
    run_rows(plan, folder, writer, hooks);
  } catch (const Interrupted& interrupt) {
    conclude();
    throw Interrupted(interrupt.signal_number, "interrupted. " + advice);
  } catch (const UsageError&) {
    throw;
  } catch (const std::exception& error) {
    throw Failure(fmt::format("{}. {}", error.what(), advice));
  }
  if (!hooks.detach) {
    remove_tree(folder / "tasks");
    remove_outgrown_packages(writer.ledger(), folder);
  }
  conclude();
  return writer.ledger();
}

// Held for as long as a process writes the run's ledger.
class RunLock {
 public:
  explicit RunLock(const fs::path& folder) : file_(folder / "plan.json", O_RDWR) {
    if (flock(file_.descriptor(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
      throw UsageError(display_path(folder) + ": another packscore is still working on this run");
  }

 private:
  File file_;
};

}  // namespace

fs::path claim_run_folder(const std::string& out, std::string_view label) {
  if (!out.empty()) {
    if (claim(out)) return fs::canonical(out);
    throw UsageError(out +
                     " is not empty, and a run never overwrites another. Name a new folder, or "
                     "finish this one with `packscore resume`");
  }
  const std::string stem = local_results / fmt::format("{}-{}", label, time_now("%Y%m%d-%H%M%S"));
  std::string folder = stem;
  for (int number = 2; !claim(folder); ++number) folder = fmt::format("{}-{}", stem, number);
  return fs::canonical(folder);
}

Ledger start_run(const Plan& plan, const fs::path& folder, const RunHooks& hooks) {
  lifeline();
  write_file(folder / "plan.json", plan_text(plan));
  const RunLock lock(folder);
  return carry_out(plan, folder, pending_ledger(plan), hooks);
}

Ledger resume_run(const fs::path& place, const RunHooks& hooks) {
  lifeline();
  if (!is_file(place / "plan.json"))
    throw UsageError(place.string() + " is not the folder of a run: it has no plan.json");
  const fs::path folder = fs::canonical(place);
  const RunLock lock(folder);
  const Plan plan = load_plan(folder / "plan.json");
  require_executor(plan.settings.executor);
  const Ledger planned = pending_ledger(plan);
  Ledger ledger = is_file(folder / "ledger.json") ? load_ledger(folder) : planned;
  if (!std::ranges::equal(ledger.rows, planned.rows, {}, row_name, row_name))
    throw UsageError(place.string() + ": the rows of ledger.json are not those of plan.json");
  if (sandbox_fault() && std::ranges::any_of(ledger.rows, still_to_run)) {
    ledger.environment.isolation = planned.environment.isolation;
    ledger.environment.isolation_note = planned.environment.isolation_note;
  }
  return carry_out(plan, folder, std::move(ledger), hooks);
}

std::string display_path(const fs::path& path) {
  return is_within(path, fs::current_path()) ? path.lexically_relative(fs::current_path()) : path;
}

}  // namespace packscore
