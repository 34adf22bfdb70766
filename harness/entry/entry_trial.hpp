// Building an entry's decoder and running it under the contest's limits.
#pragma once

#include "harness/entry/entry.hpp"
#include "harness/trial/closed_program.hpp"

namespace packscore {

struct TrialOptions {
  // For all files together, each way. It can shorten the rules' own time, not lengthen it.
  std::optional<double> timeout_s;
  std::optional<int> geekbench_score;  // this machine's, for rules whose time depends on it
  std::optional<Sample> encoded;       // what a run's encodes cost; the compressor is then not run
};

// From the text of --timeout and --geekbench, either of which may be empty.
TrialOptions parse_trial_options(const std::string& timeout, const std::string& geekbench);

// Throws a Failure unless the entry restores its corpus within the limits. Where the compressor is
// counted, it must also make the same archives again from what was restored.
// Writes what it finds into the entry, and gives the files that its packages gained.
std::vector<AddedFile> run_trial(Entry& entry, const TrialOptions& options,
                                 const Surroundings& surroundings);

}  // namespace packscore
