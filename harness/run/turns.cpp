// Running rows on this machine. Repeats of different compressors take turns, so that a machine
// that drifts affects all of them alike.
#include <list>
#include <map>

#include "harness/base/interrupt.hpp"
#include "harness/run/executor.hpp"
#include "harness/run/row.hpp"
#include "harness/run/share_work.hpp"

namespace packscore {
namespace {

// The jobs that take turns with each other: those on one input. Rows that run only once, or side
// by side, gain nothing from turns, and stay alone and in their order.
std::vector<std::vector<Job>> turn_groups(const Work& work) {
  const RunSettings& settings = work.plan.settings;
  const bool take_turns = settings.repeat > 1 && settings.jobs == 1;
  std::vector<std::vector<Job>> groups;
  std::map<const InputFile*, size_t> group_of_input;
  for (const Job& job : work.jobs) {
    const size_t group =
        take_turns ? group_of_input.try_emplace(job.files.data(), groups.size()).first->second
                   : groups.size();
    if (group == groups.size()) groups.emplace_back();
    groups[group].push_back(job);
  }
  return groups;
}

// Takes out the runs that have samples enough. All are asked before any is taken.
std::list<RowRun> take_settled(std::list<RowRun>& runs, const RunHooks::Enough& enough) {
  std::vector<const Row*> rows;
  for (const RowRun& run : runs) rows.push_back(&run.row());
  std::list<RowRun> settled;
  for (auto next = runs.begin(); next != runs.end();) {
    const auto run = next++;
    if (!run->row().decode.samples.empty() && enough(run->row(), rows))
      settled.splice(settled.end(), runs, run);
  }
  return settled;
}

void run_in_turns(const Work& work, const std::vector<Job>& jobs) {
  std::list<RowRun> runs;
  for (const Job& job : jobs)
    runs.emplace_back(work.plan, job, work.contenders[job.compressor], work.folder);
  // The order is reversed each time, so that no compressor always follows another.
  for (; !runs.empty(); runs.reverse()) {
    for (auto run = runs.begin(); run != runs.end();) {
      throw_if_interrupted();
      work.recorder.started(run->row().index);
      if (run->step()) {
        ++run;
      } else {
        work.recorder.finished(run->finish());
        run = runs.erase(run);
      }
    }
    if (work.enough)
      for (RowRun& run : take_settled(runs, work.enough)) work.recorder.finished(run.finish());
  }
}

}  // namespace

void run_locally(const Work& work) {
  const std::vector<std::vector<Job>> groups = turn_groups(work);
  share_work(groups.size(), work.plan.settings.jobs,
             [&](size_t i) { run_in_turns(work, groups[i]); });
}

}  // namespace packscore
