// A task is one row run by another process, perhaps on another machine. It leaves the row in a
// file of its own under tasks/, so that only one process ever writes the ledger.
#pragma once

#include "harness/run/executor.hpp"

namespace packscore {

void run_task(const fs::path& folder, size_t index);

// The command that runs a task, without its last argument: the row's index.
Strings task_command(const fs::path& folder);
// Makes tasks/NAME, with the index of a job on each line.
fs::path write_task_list(const fs::path& folder, const std::string& name,
                         std::span<const Job> jobs);

// Records the rows whose tasks have finished, and takes their jobs off the list.
void collect_tasks(const Work& work, std::vector<Job>& jobs);
// Records the jobs as failed, in such a way that `resume` runs them again.
void fail_lost_tasks(const Work& work, const std::vector<Job>& jobs, const std::string& reason);

}  // namespace packscore
