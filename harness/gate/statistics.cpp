#include "harness/gate/statistics.hpp"

#include <algorithm>
#include <array>
#include <boost/math/distributions/students_t.hpp>
#include <cmath>
#include <numeric>
#include <vector>

namespace packscore {
namespace {

// Two runs of one program differ by about this much, however many samples each has. Both are
// allowances, not measurements: a share for clock speed and caches, and a time for starting up.
constexpr double drift_share = 0.02;
constexpr double drift_s = 0.0003;
// The scatter of single samples that is assumed where a run has only one.
constexpr double assumed_scatter = 0.05;
// So many standard errors to spare make the advised repeats decide four times in five.
constexpr double power_errors = 0.84;
constexpr int most_repeats = 10000;

size_t trimmed_at_each_end(size_t count) { return count / 5; }
double freedom_of(size_t count) { return double(count - 2 * trimmed_at_each_end(count)) - 1; }

double student_t(double freedom, double risk) {
  return quantile(complement(boost::math::students_t(freedom), risk));
}

struct TrimmedMean {
  double mean = 0;
  double variance = 0;  // of that mean
  double freedom = 0;
};

TrimmedMean trimmed_mean(std::vector<double> values) {
  std::ranges::sort(values);
  const size_t cut = trimmed_at_each_end(values.size());
  const std::span kept = std::span(values).subspan(cut, values.size() - 2 * cut);
  TrimmedMean result{std::reduce(kept.begin(), kept.end()) / double(kept.size()), 0,
                     freedom_of(values.size())};
  if (kept.size() < 2) return result;
  for (double& value : values) value = std::clamp(value, kept.front(), kept.back());
  const double centre = std::reduce(values.begin(), values.end()) / double(values.size());
  for (const double value : values) result.variance += (value - centre) * (value - centre);
  result.variance /= double(kept.size()) * result.freedom;
  return result;
}

std::vector<double> logarithms(std::span<const double> times_s) {
  constexpr double shortest_s = 1e-9;
  std::vector<double> values;
  for (const double time_s : times_s) values.push_back(std::log(std::max(time_s, shortest_s)));
  return values;
}

Ratio ratio_of_means(const TrimmedMean& before, const TrimmedMean& after) {
  Ratio ratio{std::exp(after.mean - before.mean), std::sqrt(before.variance + after.variance),
              std::min(before.freedom, after.freedom)};
  if (ratio.freedom > 0 && ratio.error > 0)
    ratio.freedom = std::pow(ratio.error, 4) / (std::pow(before.variance, 2) / before.freedom +
                                                std::pow(after.variance, 2) / after.freedom);
  return ratio;
}

// The samples of each run that bring the interval's half-width under `room`.
std::optional<int> repeats_for(double room, double scatter) {
  for (int repeats = 3; repeats <= most_repeats; repeats += 1 + repeats / 20) {
    const double error = scatter * std::sqrt(2.0 / repeats);
    if ((student_t(2 * freedom_of(size_t(repeats)), 0.025) + power_errors) * error < room)
      return repeats;
  }
  return std::nullopt;
}

// A change that drift could explain is never decided. Then the aim is to rule out twice the drift.
std::optional<int> repeats_to_decide(const Ratio& ratio, double drift, size_t old_count,
                                     size_t new_count) {
  const double change = std::abs(std::log(ratio.value));
  const bool beyond_drift = change > 1.1 * drift;
  const double aim = beyond_drift ? change : 2 * drift;
  const double scatter =
      ratio.freedom > 0 ? ratio.error / std::sqrt(1.0 / double(old_count) + 1.0 / double(new_count))
                        : assumed_scatter;
  const std::optional<int> repeats = repeats_for(std::sqrt(aim * aim - drift * drift), scatter);
  const auto had = int(std::min(old_count, new_count));
  if (!repeats || *repeats > had) return repeats;
  return beyond_drift ? std::optional(had + 1) : std::nullopt;
}

}  // namespace

std::optional<Interval> Ratio::interval(double risk) const {
  if (freedom <= 0) return std::nullopt;
  const double factor = std::exp(student_t(freedom, risk) * error);
  return Interval{value / factor, value * factor};
}

Ratio ratio_of_pairs(std::span<const double> old_s, std::span<const double> new_s) {
  const size_t pairs = std::min(old_s.size(), new_s.size());
  const std::vector<double> before = logarithms(old_s.first(pairs));
  std::vector<double> changes = logarithms(new_s.first(pairs));
  for (size_t i = 0; i < pairs; ++i) changes[i] -= before[i];
  const TrimmedMean change = trimmed_mean(changes);
  return {std::exp(change.mean), std::sqrt(change.variance), change.freedom};
}

std::string speed_name(Speed speed) {
  return std::array{"faster", "slower", "unclear"}.at(size_t(speed));
}

SpeedChange speed_change(std::span<const double> old_s, std::span<const double> new_s) {
  SpeedChange change;
  if (old_s.empty() || new_s.empty()) return change;
  const TrimmedMean before = trimmed_mean(logarithms(old_s));
  const TrimmedMean after = trimmed_mean(logarithms(new_s));
  const Ratio ratio = ratio_of_means(before, after);
  const double drift =
      std::log1p(drift_share + drift_s / std::exp(std::max(before.mean, after.mean)));
  change.ratio = ratio.value;
  if (const auto sampled = ratio.interval()) {
    const double factor = std::exp(std::hypot(std::log(sampled->high / ratio.value), drift));
    change.interval = {ratio.value / factor, ratio.value * factor};
    if (change.interval->low > 1) change.verdict = Speed::slower;
    if (change.interval->high < 1) change.verdict = Speed::faster;
  }
  if (change.verdict == Speed::unclear)
    change.repeats_to_decide = repeats_to_decide(ratio, drift, old_s.size(), new_s.size());
  return change;
}

}  // namespace packscore
