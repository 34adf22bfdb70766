// Checking the working tree against a commit: one run of both, in which they take turns.
#pragma once

#include "harness/gate/checkout.hpp"
#include "harness/gate/gate.hpp"
#include "harness/run/run.hpp"

namespace packscore {

// Where neither the call nor the baseline gives one.
constexpr const char* default_paired_time_tolerance = "5%";

class Duel {
 public:
  // Throws a UsageError if the two sides would not be two programs.
  Duel(const Request& request, const std::string& ref, const Tolerance& tolerance);

  // Each of the commit's compressors, named NAME@COMMIT, comes just before the working tree's.
  // Both read the working tree's inputs.
  [[nodiscard]] const Plan& plan() const { return plan_; }
  // For RunHooks::enough.
  [[nodiscard]] bool enough(const Row& row, const std::vector<const Row*>& beside) const;
  [[nodiscard]] Findings judge(const Ledger& ledger) const;

 private:
  [[nodiscard]] std::vector<Compressor> old_compressors(Request request) const;
  void require_two_programs(const Compressor& before, const Compressor& now) const;
  void judge_times(const Row& before, const Row& now, Findings& findings) const;

  std::string ref_;
  Tolerance tolerance_;
  Checkout checkout_;
  std::string suffix_;
  Strings left_out_;
  Plan plan_;
  size_t times_gated_ = 0;
};

}  // namespace packscore
