// How much worse a figure may get before a check fails.
#pragma once

#include <optional>
#include <string>

namespace packscore {

struct Tolerance {
  // A number of bytes such as "16", or a share such as "0.5%".
  std::string archive = "0";
  std::string decoder = "0";
  // Shares. What has none is not gated.
  std::optional<std::string> time = {};
  std::optional<std::string> instructions = {};
};

// Throws a UsageError if one cannot be read.
void check_tolerance(const Tolerance& tolerance);

// How much `before` may grow.
double allowance(const std::string& tolerance, double before);
// 0.05 for "5%".
inline double share_of(const std::string& tolerance) { return allowance(tolerance, 1); }

}  // namespace packscore
