// Ratios of times, and how sure they are.
//
// Times are compared by their logarithms, so that a ratio is a difference. The fastest and the
// slowest fifth of the samples are trimmed, so that one disturbed run decides nothing. The
// intervals are Yuen's for two separate sets of samples, and Tukey and McLaughlin's for pairs.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>

namespace packscore {

struct Interval {
  double low = 0;
  double high = 0;
};

// The new time over the old.
struct Ratio {
  double value = 1;
  double error = 0;    // the standard error of its logarithm
  double freedom = 0;  // degrees of freedom; none where a single sample shows no scatter

  // The true ratio lies beyond each end with the chance `risk`. The default gives 95%.
  [[nodiscard]] std::optional<Interval> interval(double risk = 0.025) const;
};

// Sample i of one was taken beside sample i of the other. Neither may be empty.
Ratio ratio_of_pairs(std::span<const double> old_s, std::span<const double> new_s);

enum class Speed { faster, slower, unclear };
std::string speed_name(Speed speed);

struct SpeedChange {
  std::optional<double> ratio;
  std::optional<Interval> interval;  // 95%
  Speed verdict = Speed::unclear;
  // If unclear: the samples that each run should have. Nothing if more would not help.
  std::optional<int> repeats_to_decide;
};

// For samples of two runs that were made at different times. The interval allows for the drift of
// a machine between runs, which the samples within a run do not show.
SpeedChange speed_change(std::span<const double> old_s, std::span<const double> new_s);

}  // namespace packscore
