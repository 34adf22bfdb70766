#include "harness/gate/gate.hpp"

#include <fmt/core.h>

#include <charconv>
#include <cmath>

#include "harness/base/error.hpp"
#include "harness/base/units.hpp"

namespace packscore {
namespace {

// How much `before` may grow.
double allowance(const std::string& tolerance, double before) {
  const std::string text = trim(tolerance);
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || !std::isfinite(value) || value < 0)
    throw UsageError(fmt::format("'{}' is not a tolerance such as 16 (bytes) or 0.5%", tolerance));
  if (trim(end) == "%") return before * value / 100;
  return value == 0 ? 0 : double(parse_size(text, "tolerance"));
}

class Comparer {
 public:
  explicit Comparer(const Tolerance& tolerance) : tolerance_(tolerance) {
    result.changes.columns = {
        {"What", Column::name}, {"Before"}, {"Now"}, {"Change"}, {"Verdict", Column::prose}};
  }

  void add(const std::string& name, std::optional<uint64_t> before, std::optional<uint64_t> now,
           const std::string& verdict, Style style) {
    result.changes.rows.push_back({{name},
                                   bytes_cell(before),
                                   bytes_cell(now),
                                   change_cell(before, now),
                                   {verdict, {}, style}});
    result.regressions += style == Style::bad;
    result.gains += style == Style::good;
  }

  void compare_bytes(const Size& before, const Size& now) {
    const auto note = [&](const char* verdict, Style style) {
      add(now.name(), before.bytes, now.bytes, verdict, style);
    };
    const std::string& tolerance = now.corpus.empty() ? tolerance_.decoder : tolerance_.archive;
    if (before.bytes == now.bytes)
      ++result.unchanged;
    else if (!now.bytes)
      note("its size is no longer known", Style::bad);
    else if (!before.bytes)
      note("new", Style::plain);
    else if (now.bytes < before.bytes)
      note("smaller", Style::good);
    else if (double(*now.bytes - *before.bytes) <= allowance(tolerance, double(*before.bytes)))
      note("grew, within the tolerance", Style::warn);
    else
      note("grew", Style::bad);
  }

  void compare_time(const Size& before, const Size& now) {
    if (!before.wall_s || !now.wall_s ||
        *now.wall_s <= *before.wall_s + allowance(*tolerance_.time, *before.wall_s))
      return;
    result.changes.rows.push_back({{now.name()},
                                   seconds_cell(before.wall_s),
                                   seconds_cell(now.wall_s),
                                   {""},
                                   {"slower", {}, Style::bad}});
    ++result.regressions;
  }

  Comparison result;

 private:
  const Tolerance& tolerance_;
};

}  // namespace

void check_tolerance(const Tolerance& tolerance) {
  for (const std::string& text :
       {tolerance.archive, tolerance.decoder, tolerance.time.value_or("0")})
    allowance(text, 0);
  if (tolerance.time && !contains(*tolerance.time, "%"))
    throw UsageError("a time tolerance is a share, such as 50%");
}

std::string Comparison::verdict() const {
  return fmt::format("{}: {}, {}, {} unchanged.", regressions > 0 ? "Failed" : "Passed",
                     counted(regressions, "regression"), counted(gains, "gain"),
                     group_digits(unchanged));
}

Comparison compare(const Baseline& baseline, const Ledger& ledger) {
  std::map<std::string, Size> expected;
  for (const Size& size : baseline.sizes) expected[size.name()] = size;
  Comparer comparer(baseline.tolerance);
  for (const Row& row : ledger.rows) {
    if (row.status == Status::ok) continue;
    const std::string name = Size{row.compressor, row.preset, row.corpus, row.file, {}, {}}.name();
    const auto before = expected.extract(name);
    comparer.add(name, before ? before.mapped().bytes : std::nullopt, {},
                 status_name(row.status) + ": " + row.reason.value_or(""), Style::bad);
    ++comparer.result.failures;
  }
  for (const Size& now : baseline_of(baseline.request, ledger, baseline.tolerance).sizes) {
    const auto before = expected.extract(now.name());
    comparer.compare_bytes(before ? before.mapped() : Size(), now);
    if (before) comparer.compare_time(before.mapped(), now);
  }
  for (const auto& [name, before] : expected)
    comparer.add(name, before.bytes, {}, "missing", Style::bad);
  return comparer.result;
}

}  // namespace packscore
