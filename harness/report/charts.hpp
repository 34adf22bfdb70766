// The charts of reports and boards.
#pragma once

#include <optional>

#include "harness/report/svg.hpp"

namespace packscore {

struct TimedSize {
  std::string label;
  double seconds = 0;
  uint64_t bytes = 0;
  bool cpu_time = false;  // the same for all the points of a plot
  std::optional<std::string> decoder_kind = {};
  bool free_interpreter = false;  // `bytes` rests on one
  bool mostly_startup = false;
};

// Size against time, with the Pareto front: the points that no other beats on both.
// `points` is not empty. `size_name` heads the upright axis.
svg::Canvas time_size_plot(std::vector<TimedSize> points, std::string_view size_name, double width,
                           double height);

struct Series {
  std::string name;
  const char* colour;
};

struct Bar {
  std::string label;
  std::vector<uint64_t> bytes;  // for each series
  std::string figure;           // written at the right
  bool bold = false;
};

// The series end to end, on an axis from 0.
svg::Canvas stacked_bars(const std::vector<Bar>& bars, const std::vector<Series>& series,
                         double width);
// A dot for each series, on a logarithmic axis.
svg::Canvas dot_chart(const std::vector<Bar>& bars, const std::vector<Series>& series,
                      double width);

struct SeriesPoint {
  std::string label;
  std::optional<double> value;  // without one, a cross stands in the point's place
  std::string figure;           // the value as its tip shows it
  bool marked = false;          // drawn in orange
};

// The points from left to right, joined by a line. At least one has a value.
svg::Canvas series_chart(const std::vector<SeriesPoint>& points, std::string_view axis_title,
                         bool from_zero, double width);

}  // namespace packscore
