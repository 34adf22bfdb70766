// When a time counts as slower, and when there are samples enough to say so.
// A tolerance here is a share: 0.05 for 5%.
#pragma once

#include <vector>

#include "harness/gate/statistics.hpp"
#include "harness/ledger/ledger.hpp"

namespace packscore {

std::vector<double> wall_times_s(const Measurement& measurement);

// Against a stored time. Whatever else a machine does can only make a command slower. So the
// baseline keeps a usual time, and a row is slower only if it never once gets near that.
constexpr int stored_samples = 5;
constexpr int most_tries = 40;
// The best encode plus the best decode. The row is ok.
double best_time_s(const Row& row);
double slowest_allowed_s(double stored_s, double tolerance);
bool sampled_enough_to_store(const Row& row);
bool tried_enough(const Row& row, double allowed_s);

// Against another build, turn by turn. Each turn gives a pair of samples that shared the machine's
// state, and turns are added until the pairs decide.
constexpr int most_turns = 60;
struct PairedVerdict {
  enum Kind { slower, faster, within_tolerance, unclear };
  Kind kind = unclear;
  Ratio ratio;
};
// `times_gated` is how many such verdicts the check makes. Each must be that much surer of itself.
PairedVerdict judge_pairs(const Measurement& before, const Measurement& now, double tolerance,
                          size_t times_gated);
bool turns_decide(const Row& before, const Row& now, double tolerance, size_t times_gated);

}  // namespace packscore
