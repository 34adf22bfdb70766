// The ways to get rows run. Each hands every row that it finishes to the recorder.
#pragma once

#include "harness/run/contender.hpp"
#include "harness/run/recorder.hpp"
#include "harness/run/run.hpp"

namespace packscore {

struct Work {
  const Plan& plan;
  const fs::path& folder;
  const std::vector<Contender>& contenders;
  std::vector<Job> jobs;  // those still to run
  Recorder& recorder;
  bool detach;
  RunHooks::Enough enough;
};

void run_locally(const Work& work);
void run_with_parallel(const Work& work);
void run_with_slurm(const Work& work);

// Throws Blocked if the executor's programs are missing.
void require_executor(const std::string& executor);

}  // namespace packscore
