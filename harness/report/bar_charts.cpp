// Charts with a line for each label.
#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "harness/base/units.hpp"
#include "harness/report/charts.hpp"
#include "harness/report/labels.hpp"

namespace packscore {
namespace {

using namespace svg;

constexpr double line_px = 20;
constexpr double bar_px = 12;
constexpr double legend_px = 26;
constexpr double axis_px = 42;
constexpr double gap_px = 8;

// The labels at the left, the figures at the right, the legend above and the axis below.
struct Frame {
  Canvas canvas;
  double left = 0;
  double right;
  double bottom;

  Frame(const std::vector<Bar>& bars, double width)
      : canvas(width, legend_px + line_px * double(bars.size()) + axis_px),
        right(width),
        bottom(canvas.height() - axis_px) {
    constexpr double bold_stretch = 1.15;
    Strings labels;
    for (const Bar& bar : bars) labels.push_back(bar.label);
    labels = short_labels(labels, label_columns(width));
    for (size_t i = 0; i < bars.size(); ++i) {
      const Bar& bar = bars[i];
      const double stretch = bar.bold ? bold_stretch : 1;
      left = std::max(left, text_width(labels[i]) * stretch + gap_px);
      right = std::min(right, width - text_width(bar.figure) * stretch - gap_px);
    }
    for (size_t i = 0; i < bars.size(); ++i) {
      const Bar& bar = bars[i];
      canvas.text({left - gap_px, middle(i)}, labels[i], Anchor::end, ink, bar.bold);
      canvas.text({width - 1, middle(i)}, bar.figure, Anchor::end, bar.bold ? ink : faint_ink,
                  bar.bold);
    }
  }

  static double middle(size_t line) { return legend_px + line_px * (double(line) + 0.5); }

  void draw_axis(const Scale& scale, const std::string& title) {
    for (const double tick : scale.ticks()) {
      canvas.line({{scale(tick), legend_px}, {scale(tick), bottom}}, grid);
      canvas.text({scale(tick), bottom + 12}, tick_text(tick), Anchor::middle, faint_ink);
    }
    canvas.line({{left, bottom}, {right, bottom}}, faint_ink);
    canvas.text({(left + right) / 2, bottom + 31}, title, Anchor::middle);
  }

  // A series that no bar has is left out.
  void draw_legend(const std::vector<Bar>& bars, const std::vector<Series>& series) {
    double x = left;
    for (size_t i = 0; i < series.size(); ++i) {
      if (std::ranges::none_of(bars, [&](const Bar& bar) { return bar.bytes.at(i) > 0; })) continue;
      canvas.box({x, 5}, 10, 10, series[i].colour);
      canvas.text({x + 15, 10}, series[i].name, Anchor::start);
      x += text_width(series[i].name) + 30;
    }
  }
};

std::string tip(const Bar& bar, const Series& series, uint64_t bytes) {
  return fmt::format("{}, {}: {} bytes", bar.label, lower_case(series.name), group_digits(bytes));
}

}  // namespace

Canvas stacked_bars(const std::vector<Bar>& bars, const std::vector<Series>& series, double width) {
  double most_bytes = 1;
  for (const Bar& bar : bars)
    most_bytes = std::max(most_bytes, std::accumulate(bar.bytes.begin(), bar.bytes.end(), 0.0));
  const ByteUnit unit = byte_unit(most_bytes);
  Frame frame(bars, width);
  const Scale scale = Scale::linear(0, most_bytes / unit.bytes, frame.left, frame.right);
  frame.draw_axis(scale, fmt::format("Size ({})", unit.name));
  frame.draw_legend(bars, series);
  for (size_t line = 0; line < bars.size(); ++line) {
    double x = frame.left;
    for (size_t i = 0; i < series.size(); ++i) {
      const uint64_t bytes = bars[line].bytes.at(i);
      if (bytes == 0) continue;
      const double length = scale(double(bytes) / unit.bytes) - frame.left;
      frame.canvas.box({x, Frame::middle(line) - bar_px / 2}, length, bar_px, series[i].colour,
                       tip(bars[line], series[i], bytes));
      x += length;
    }
  }
  return frame.canvas;
}

Canvas dot_chart(const std::vector<Bar>& bars, const std::vector<Series>& series, double width) {
  const auto megabytes = [](uint64_t bytes) { return double(std::max<uint64_t>(bytes, 1)) / 1e6; };
  double least = 1;
  double most = 10;
  for (const Bar& bar : bars) {
    least = std::min(least, megabytes(std::ranges::min(bar.bytes)));
    most = std::max(most, megabytes(std::ranges::max(bar.bytes)));
  }
  Frame frame(bars, width);
  constexpr double margin = 1.25;
  const Scale scale = Scale::logarithmic(least / margin, most * margin, frame.left, frame.right);
  frame.draw_axis(scale, "Memory (MB, log scale)");
  frame.draw_legend(bars, series);
  for (size_t line = 0; line < bars.size(); ++line) {
    const Bar& bar = bars[line];
    const double y = Frame::middle(line);
    const auto [low, high] = std::ranges::minmax(bar.bytes);
    frame.canvas.line({{frame.left, y}, {frame.right, y}}, grid);
    frame.canvas.line({{scale(megabytes(low)), y}, {scale(megabytes(high)), y}}, grey, 1.5);
    // Each dot is smaller than the one before, so that equal figures both show.
    for (size_t i = 0; i < series.size(); ++i)
      frame.canvas.dot({scale(megabytes(bar.bytes.at(i))), y}, 6 - 2.5 * double(i),
                       series[i].colour, tip(bar, series[i], bar.bytes[i]));
  }
  return frame.canvas;
}

}  // namespace packscore
