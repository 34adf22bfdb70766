#include "harness/gate/tolerance.hpp"

#include <fmt/format.h>

#include <charconv>
#include <cmath>

#include "harness/base/error.hpp"
#include "harness/base/text.hpp"
#include "harness/base/units.hpp"

namespace packscore {

double allowance(const std::string& tolerance, double before) {
  const std::string text = trim(tolerance);
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || !std::isfinite(value) || value < 0)
    throw UsageError(fmt::format("'{}' is not a tolerance such as 16 (bytes) or 0.5%", tolerance));
  if (trim(end) == "%") return before * value / 100;
  return value == 0 ? 0 : double(parse_size(text, "tolerance"));
}

void check_tolerance(const Tolerance& tolerance) {
  if (tolerance.time && !contains(*tolerance.time, "%"))
    throw UsageError("a time tolerance is a share, such as 50%");
  if (tolerance.instructions && !contains(*tolerance.instructions, "%"))
    throw UsageError("an instruction tolerance is a share, such as 2%");
  for (const std::string& text :
       {tolerance.archive, tolerance.decoder, tolerance.time.value_or("0"),
        tolerance.instructions.value_or("0")})
    allowance(text, 0);
}

}  // namespace packscore
