#include <cctype>
#include <charconv>
#include <cmath>
#include <string_view>

#include "compressors/common/codec.hpp"

namespace packscore {
namespace {

[[noreturn]] void out_of_range(const std::string& text, uint64_t least, uint64_t most) {
  throw UsageError("'" + text + "' is out of range: give " + std::to_string(least) + " to " +
                   std::to_string(most));
}

}  // namespace

uint64_t parse_integer(const std::string& text, uint64_t least, uint64_t most) {
  uint64_t value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error == std::errc::invalid_argument || end != text.data() + text.size())
    throw UsageError("'" + text + "' is not a whole number");
  if (error != std::errc() || value < least || value > most) out_of_range(text, least, most);
  return value;
}

uint64_t parse_size(const std::string& text, uint64_t least, uint64_t most) {
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  std::string unit;
  for (const char letter : std::string_view(end, text.data() + text.size()))
    if (letter != ' ') unit += char(std::tolower(static_cast<unsigned char>(letter)));
  const size_t power = unit.empty() ? 0 : std::string_view("kmgt").find(unit[0]) + 1;
  const std::string suffix = unit.substr(power > 0 ? 1 : 0);
  const bool decimal = suffix == "b";
  const bool binary = suffix.empty() || (power > 0 && suffix == "ib");
  if (error != std::errc() || !std::isfinite(value) || !(decimal || binary))
    throw UsageError("'" + text + "' is not a size such as 8KiB, 800MB or 1g");
  value = std::round(value * std::pow(decimal ? 1000.0 : 1024.0, double(power)));
  if (value < double(least) || value > double(most)) out_of_range(text, least, most);
  return uint64_t(value);
}

}  // namespace packscore
