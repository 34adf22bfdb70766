#include "harness/base/units.hpp"

#include <fmt/format.h>

#include <charconv>
#include <cmath>
#include <map>
#include <optional>

#include "harness/base/error.hpp"
#include "harness/base/text.hpp"

namespace packscore {
namespace {

using Units = std::map<std::string, double>;

// A positive number times its unit, below 2^63.
std::optional<double> quantity(std::string_view written, const Units& units) {
  const std::string text = trim(written);
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  const auto unit = units.find(lower_case(trim(end)));
  if (error != std::errc() || unit == units.end()) return std::nullopt;
  value *= unit->second;
  return value > 0 && value < 0x1p63 ? std::optional(value) : std::nullopt;
}

}  // namespace

std::string group_digits(uint64_t value) {
  if (value < 1000) return std::to_string(value);
  return fmt::format("{},{:03}", group_digits(value / 1000), value % 1000);
}

std::string signed_digits(int64_t value) {
  if (value < 0) return "-" + group_digits(-uint64_t(value));
  return (value > 0 ? "+" : "") + group_digits(value);
}

std::string counted(uint64_t count, std::string_view noun) {
  return fmt::format("{} {}{}", group_digits(count), noun, count == 1 ? "" : "s");
}

std::string brief_list(const Strings& names, size_t most) {
  if (names.size() <= most) return printable(join(names, ", "));
  return fmt::format("{} and {} more",
                     brief_list({names.begin(), names.begin() + ptrdiff_t(most)}, most),
                     group_digits(names.size() - most));
}

std::string format_memory(uint64_t bytes) {
  if (bytes >= 999'950'000) return fmt::format("{:.2f} GB", double(bytes) / 1e9);
  return fmt::format("{:.1f} MB", double(bytes) / 1e6);
}

std::string format_seconds(double seconds) {
  if (seconds < 1) return fmt::format("{:.3f} s", seconds);
  if (seconds < 10) return fmt::format("{:.2f} s", seconds);
  if (seconds < 600) return fmt::format("{:.1f} s", seconds);
  if (seconds < 7200) return fmt::format("{:.1f} min", seconds / 60);
  if (seconds < 172800) return fmt::format("{:.1f} h", seconds / 3600);
  return fmt::format("{:.1f} days", seconds / 86400);
}

uint64_t parse_size(std::string_view text, std::string_view what) {
  Units units{{"", 1}, {"b", 1}};
  double power = 0;
  for (const std::string prefix : {"k", "m", "g", "t"}) {
    units[prefix + "b"] = std::pow(1000, ++power);
    units[prefix] = units[prefix + "ib"] = std::pow(1024, power);
  }
  if (const auto bytes = quantity(text, units); bytes >= 1) return std::llround(*bytes);
  throw UsageError(
      fmt::format("{}: '{}' is not a size such as 800MB, 800 MiB or 0.8g", what, text));
}

double parse_duration_s(std::string_view text, std::string_view what) {
  const Units units{{"", 1},   {"ms", 1e-3}, {"s", 1},    {"sec", 1},
                    {"m", 60}, {"min", 60},  {"h", 3600}, {"d", 86400}};
  if (const auto seconds = quantity(text, units)) return *seconds;
  throw UsageError(fmt::format("{}: '{}' is not a duration such as 90s, 10m or 24h", what, text));
}

int parse_count(std::string_view text, std::string_view what, int least, int most) {
  int value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error == std::errc() && end == text.data() + text.size() && value >= least && value <= most)
    return value;
  throw UsageError(
      fmt::format("{}: '{}' is not a whole number from {} to {}", what, text, least, most));
}

}  // namespace packscore
