#include "harness/gate/time_gate.hpp"

#include <algorithm>

namespace packscore {
namespace {

// A very short command can take twice as long from one minute to the next, so a stored time may
// double, by up to this much, on top of its tolerance.
constexpr double stored_jitter_s = 0.005;
// Two builds of one program start from other files, which alone can make this difference.
constexpr double paired_jitter_s = 0.001;
// A slow row is tried at least this often and for this long, to outlast a passing disturbance.
constexpr size_t least_tries = 8;
constexpr double least_trying_s = 1;
// No disturbance makes every one of those tries this many times too slow.
constexpr double hopeless_factor = 20;
// Fewer turns give too poor an idea of the scatter to stop on.
constexpr size_t least_turns = 5;
// Sampling a row ends early once it has taken this long, though never before the third sample.
constexpr double patience_s = 300;
// The chance, at one look, of calling a time slower that is at the lower edge of the margin.
constexpr double alarm_risk = 0.01;
// A ratio this near the tolerance, or half the tolerance if that is less, may be judged either way.
// Without a margin, a change of just the tolerance would need samples without end.
constexpr double margin = 0.05;

double spent_s(const Row& row) {
  double sum_s = 0;
  for (const Measurement* measurement : {&row.encode, &row.decode})
    for (const Sample& sample : measurement->samples) sum_s += sample.wall_s;
  return sum_s;
}

bool out_of_patience(const Row& row) {
  return row.decode.samples.size() >= 3 && spent_s(row) > patience_s;
}

}  // namespace

std::vector<double> wall_times_s(const Measurement& measurement) {
  std::vector<double> times_s;
  times_s.reserve(measurement.samples.size());
  for (const Sample& sample : measurement.samples) times_s.push_back(sample.wall_s);
  return times_s;
}

double best_time_s(const Row& row) {
  return std::ranges::min(wall_times_s(row.encode)) + std::ranges::min(wall_times_s(row.decode));
}

double slowest_allowed_s(double stored_s, double tolerance) {
  return stored_s * (1 + tolerance) + std::min(stored_s, stored_jitter_s);
}

bool sampled_enough_to_store(const Row& row) {
  return row.decode.samples.size() >= stored_samples || out_of_patience(row);
}

bool tried_enough(const Row& row, double allowed_s) {
  const double best_s = best_time_s(row);
  if (best_s <= allowed_s || out_of_patience(row)) return true;
  return row.decode.samples.size() >= least_tries &&
         (spent_s(row) >= least_trying_s || best_s > hopeless_factor * allowed_s);
}

PairedVerdict judge_pairs(const Measurement& before, const Measurement& now, double tolerance,
                          size_t times_gated) {
  PairedVerdict verdict{PairedVerdict::unclear,
                        ratio_of_pairs(wall_times_s(before), wall_times_s(now))};
  const auto usual = verdict.ratio.interval();
  const auto strict = verdict.ratio.interval(alarm_risk / double(times_gated));
  if (!usual || !strict) return verdict;
  const double limit = 1 + tolerance + paired_jitter_s / before.wall_s.value();
  if (verdict.ratio.value > limit) {
    if (strict->low > limit - std::min(margin, tolerance / 2)) verdict.kind = PairedVerdict::slower;
  } else if (usual->high < 1 / limit) {
    verdict.kind = PairedVerdict::faster;
  } else if (usual->high < limit + margin) {
    verdict.kind = PairedVerdict::within_tolerance;
  }
  return verdict;
}

bool turns_decide(const Row& before, const Row& now, double tolerance, size_t times_gated) {
  if (now.decode.samples.size() < least_turns) return false;
  const auto encode = judge_pairs(before.encode, now.encode, tolerance, times_gated).kind;
  const auto decode = judge_pairs(before.decode, now.decode, tolerance, times_gated).kind;
  return encode == PairedVerdict::slower || decode == PairedVerdict::slower ||
         (encode != PairedVerdict::unclear && decode != PairedVerdict::unclear) ||
         out_of_patience(before) || out_of_patience(now);
}

}  // namespace packscore
