// A contest's limits on all the commands of one direction together.
#pragma once

#include "harness/entry/entry_trial.hpp"

namespace packscore {

class Budget {
 public:
  // `who` is "decoder" or "compressor".
  Budget(const Entry& entry, const TrialOptions& options, std::string who);

  [[nodiscard]] Conditions left() const;
  // Throws a Failure, which starts with `subject`, unless the attempt is ok and within the limits.
  void spend(const Attempt& attempt, const std::string& subject);
  // The same, for commands that ran elsewhere.
  void spend(const Sample& sample, const std::string& subject);
  [[nodiscard]] const Sample& spent() const { return spent_; }
  void list_checks(Trial& trial) const;

 private:
  ContestLimits limits_;
  std::string who_;
  std::optional<double> contest_s_;
  double allowed_s_;
  Sample spent_;
  bool pinned_ = true;
  std::optional<uint64_t> disk_bytes_;
};

}  // namespace packscore
