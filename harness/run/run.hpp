// A run from its plan to its folder, which holds ledger.json, the archives, the
// decoder packages and the logs.
#pragma once

#include "harness/run/plan.hpp"

namespace packscore {

// Where results go when the user names no place.
inline const fs::path local_results = "results/local";

// Makes the folder for a new run: `out`, which must be missing or empty, or if `out` is "" a new
// one under `local_results`.
fs::path claim_run_folder(const std::string& out, std::string_view label = "run");

struct RunHooks {
  bool detach = false;  // Slurm's rows stay pending
  // Called with the saved ledger and its folder when the run ends or is interrupted.
  std::function<void(const Ledger&, const fs::path&)> concluded = {};
  // Asked after each repeat of a row that runs on this machine. True ends the row before it has
  // all its repeats. `beside` has the rows that take turns with it, and are still ok.
  using Enough = std::function<bool(const Row& row, const std::vector<const Row*>& beside)>;
  Enough enough = {};
};

// `folder` comes from `claim_run_folder`.
Ledger start_run(const Plan& plan, const fs::path& folder, const RunHooks& hooks = {});
// Runs the rows that are pending or blocked.
Ledger resume_run(const fs::path& folder, const RunHooks& hooks = {});

// A path as short as it can be from the current folder.
std::string display_path(const fs::path& path);

}  // namespace packscore
