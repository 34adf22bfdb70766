// Comparing a new run with a baseline.
#pragma once

#include "harness/gate/baseline.hpp"
#include "harness/report/page.hpp"

namespace packscore {

// Throws a UsageError if a tolerance cannot be read.
void check_tolerance(const Tolerance& tolerance);

struct Comparison {
  Table changes;  // a line for everything that is not as it was
  size_t regressions = 0;
  size_t failures = 0;  // rows that are not ok; they count as regressions too
  size_t gains = 0;
  size_t unchanged = 0;

  [[nodiscard]] std::string verdict() const;
};

Comparison compare(const Baseline& baseline, const Ledger& ledger);

}  // namespace packscore
