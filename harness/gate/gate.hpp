// Judging a new run by a baseline.
#pragma once

#include "harness/gate/baseline.hpp"

namespace packscore {

// Something that is not as it was.
struct Finding {
  enum Kind {
    failure,        // a row that is not ok
    regression,     // a figure that got worse, or is gone
    changed_input,  // its figures cannot be compared, so it cannot pass
    unjudged,       // there is no old figure where there should be one
    tolerated,
    neutral,
    gain,
  };
  enum Unit { bytes, seconds, instructions };

  Kind kind = neutral;
  std::string name;
  std::string verdict;
  std::optional<double> before = {};
  std::optional<double> now = {};
  Unit unit = bytes;
};

struct Findings {
  std::vector<Finding> changes;
  size_t unchanged = 0;
  Strings notes;

  [[nodiscard]] size_t count(Finding::Kind kind) const;
  [[nodiscard]] int exit_status() const;
  // "Passed: 0 regressions, 1 gain, 3 unchanged."
  [[nodiscard]] std::string verdict() const;
};

// `ledger` is the new run, and `makeups` are those of its compressors.
Findings judge_run(const Baseline& baseline, const Ledger& ledger,
                   const std::vector<Makeup>& makeups = {});

}  // namespace packscore
