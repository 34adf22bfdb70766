// One figure over a series of runs.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "harness/report/charts.hpp"
#include "harness/report/labels.hpp"

namespace packscore {
namespace {

constexpr double series_plot_px = 170;
constexpr double series_top_px = 26;
constexpr double series_dot_px = 4;
// Slanted labels that stand nearer than this would touch.
constexpr double least_label_gap_px = 19;
constexpr size_t series_label_columns = 20;
// Keeps a scale finite, whatever a ledger holds.
constexpr double largest_figure = 1e19;

double slanted_extent(std::string_view label) {
  return (svg::text_width(label) + svg::font_px) / std::numbers::sqrt2;
}

svg::Scale series_scale(const std::vector<SeriesPoint>& points, bool from_zero) {
  double least = largest_figure;
  double most = 0;
  for (const SeriesPoint& point : points) {
    if (!point.value) continue;
    least = std::min(least, *point.value);
    most = std::max(most, std::min(*point.value, largest_figure));
  }
  const double bottom = series_top_px + series_plot_px;
  if (from_zero) return svg::Scale::linear(0, most * 1.1, bottom, series_top_px);
  // At least 3 either way, so that the ticks of a count are whole numbers.
  const double margin = std::max({(most - least) * 0.1, most * 1e-9, 3.0});
  return svg::Scale::linear(std::max(least - margin, 0.0), most + margin, bottom, series_top_px);
}

}  // namespace

svg::Canvas series_chart(const std::vector<SeriesPoint>& points, std::string_view axis_title,
                         bool from_zero, double width) {
  using namespace svg;
  Strings labels;
  for (const SeriesPoint& point : points) labels.push_back(point.label);
  labels = short_labels(labels, series_label_columns);
  const Scale y = series_scale(points, from_zero);
  double label_px = 0;
  for (const std::string& label : labels) label_px = std::max(label_px, slanted_extent(label));
  double left = label_px;
  for (const double tick : y.ticks()) left = std::max(left, text_width(tick_text(tick)) + 8);
  const double right = width - 8;
  const double bottom = series_top_px + series_plot_px;
  const double step = (right - left) / double(points.size());
  const auto x = [&](size_t i) { return left + step * (double(i) + 0.5); };
  const auto place = [&](size_t i) {
    return Point{x(i), y(std::min(*points[i].value, largest_figure))};
  };

  Canvas canvas(width, bottom + label_px + 12);
  canvas.text({left, 10}, axis_title, Anchor::start);
  for (const double tick : y.ticks()) {
    canvas.line({{left, y(tick)}, {right, y(tick)}}, grid);
    canvas.text({left - 6, y(tick)}, tick_text(tick), Anchor::end, faint_ink);
  }
  canvas.line({{left, series_top_px}, {left, bottom}, {right, bottom}}, faint_ink);
  // Where not all labels fit, they are counted back from the newest run, which always has one.
  const auto stride = size_t(std::ceil(least_label_gap_px / step));
  for (size_t i = (points.size() - 1) % stride; i < points.size(); i += stride) {
    canvas.line({{x(i), bottom}, {x(i), bottom + 4}}, faint_ink);
    canvas.slanted_text({x(i), bottom + 9}, labels[i]);
  }
  for (size_t i = 1; i < points.size(); ++i)
    if (points[i - 1].value && points[i].value) canvas.line({place(i - 1), place(i)}, blue, 1.25);
  for (size_t i = 0; i < points.size(); ++i) {
    const SeriesPoint& point = points[i];
    const std::string tip = fmt::format("{}: {}", point.label, point.figure);
    if (point.value)
      canvas.dot(place(i), series_dot_px, point.marked ? orange : blue, tip);
    else
      canvas.text({x(i), bottom - 10}, "×", Anchor::middle, red, true);
  }
  return canvas;
}

}  // namespace packscore
