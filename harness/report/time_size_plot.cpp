#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <numbers>

#include "harness/base/units.hpp"
#include "harness/report/charts.hpp"
#include "harness/report/labels.hpp"
#include "harness/report/marks.hpp"

namespace packscore {
namespace {

using namespace svg;

constexpr double dot_px = 4.5;
// More labels cannot be read, and placing them is quadratic. Every point keeps its tip.
constexpr size_t most_labels = 40;
// Sizes that differ by more than this factor get a logarithmic axis.
constexpr double widest_linear_span = 6;

struct Box {
  double left, top, right, bottom;

  [[nodiscard]] bool meets(const Box& other) const {
    return left < other.right && other.left < right && top < other.bottom && other.top < bottom;
  }
  [[nodiscard]] bool holds(const Box& other) const {
    return left <= other.left && other.right <= right && top <= other.top && other.bottom <= bottom;
  }
  [[nodiscard]] Point nearest_to(Point point) const {
    return {std::clamp(point.x, left, right), std::clamp(point.y, top, bottom)};
  }
};

Box around(Point from, Point to, double margin) {
  return {std::min(from.x, to.x) - margin, std::min(from.y, to.y) - margin,
          std::max(from.x, to.x) + margin, std::max(from.y, to.y) + margin};
}

struct Mark {
  std::string label;
  std::string tip;
  Point at;
  bool on_front = false;
  Shape shape = Shape::circle;
};

double distance(Point from, Point to) { return std::hypot(from.x - to.x, from.y - to.y); }

// Puts each label in the nearest free place, with a line to its dot unless it is plainly its own.
class Labeller {
 public:
  Labeller(Box area, const std::vector<Mark>& marks, const std::vector<Point>& front)
      : area_(area), marks_(marks) {
    for (const Mark& mark : marks) taken_.push_back(around(mark.at, mark.at, dot_px));
    for (size_t i = 1; i < front.size(); ++i) taken_.push_back(around(front[i - 1], front[i], 1));
  }

  void draw(Canvas& canvas, const Mark& mark) {
    const std::string& text = mark.label;
    for (const double reach : {7, 14, 22, 32, 44, 60, 80}) {
      // In sixteenths of a turn: beside the dot first, then above and below, then between.
      for (const int sixteenth : {0, 8, 4, 12, 2, 10, 14, 6, 1, 15, 7, 9, 3, 13, 5, 11}) {
        const Box box = place(mark.at, sixteenth * std::numbers::pi / 8, reach, text_width(text));
        if (!is_free(box)) continue;
        const Point edge = box.nearest_to(mark.at);
        const bool beside = reach < 2 * dot_px;
        if (beside ? nearer_to_another(box, mark) : crosses_label(mark.at, edge)) continue;
        if (!beside) lead(canvas, mark.at, edge);
        canvas.text({(box.left + box.right) / 2, (box.top + box.bottom) / 2}, text, Anchor::middle,
                    mark.on_front ? blue : faint_ink);
        taken_.push_back(box);
        labels_.push_back(box);
        return;
      }
    }
  }

 private:
  static constexpr int lead_steps = 12;

  static Point along(Point from, Point to, int step) {
    const double share = double(step) / lead_steps;
    return {from.x + (to.x - from.x) * share, from.y + (to.y - from.y) * share};
  }

  static Box place(Point dot, double angle, double reach, double width) {
    const double dx = std::cos(angle);
    const double dy = -std::sin(angle);
    const auto side = [](double part) {
      return std::abs(part) < 0.1 ? 0 : std::copysign(0.5, part);
    };
    const Point middle{dot.x + reach * dx + side(dx) * width,
                       dot.y + reach * dy + side(dy) * font_px};
    return {middle.x - width / 2 - 1, middle.y - font_px / 2, middle.x + width / 2 + 1,
            middle.y + font_px / 2};
  }

  [[nodiscard]] bool is_free(const Box& box) const {
    return area_.holds(box) &&
           std::ranges::none_of(taken_, [&](const Box& other) { return other.meets(box); });
  }

  [[nodiscard]] bool nearer_to_another(const Box& box, const Mark& own) const {
    const auto gap = [&](const Mark& mark) { return distance(box.nearest_to(mark.at), mark.at); };
    return std::ranges::any_of(
        marks_, [&](const Mark& mark) { return &mark != &own && gap(mark) < gap(own) + 3; });
  }

  [[nodiscard]] bool crosses_label(Point from, Point to) const {
    for (int step = 0; step < lead_steps; ++step) {
      const Point point = along(from, to, step);
      for (const Box& label : labels_)
        if (label.meets(around(point, point, 1))) return true;
    }
    return false;
  }

  void lead(Canvas& canvas, Point from, Point to) {
    canvas.line({from, to}, grey, 0.75);
    for (int step = 0; step < lead_steps; ++step)
      taken_.push_back(around(along(from, to, step), along(from, to, step), 1));
  }

  Box area_;
  const std::vector<Mark>& marks_;
  std::vector<Box> taken_;
  std::vector<Box> labels_;
};

void draw_axes(Canvas& canvas, const Box& area, const Scale& x, const Scale& y) {
  for (const double tick : x.ticks()) {
    canvas.line({{x(tick), area.top}, {x(tick), area.bottom}}, grid);
    canvas.text({x(tick), area.bottom + 12}, tick_text(tick), Anchor::middle, faint_ink);
  }
  for (const double tick : y.ticks()) {
    canvas.line({{area.left, y(tick)}, {area.right, y(tick)}}, grid);
    canvas.text({area.left - 6, y(tick)}, tick_text(tick), Anchor::end, faint_ink);
  }
  canvas.line({{area.left, area.top}, {area.left, area.bottom}, {area.right, area.bottom}},
              faint_ink);
}

constexpr std::array<std::pair<const char*, Shape>, 4> kind_shapes{
    {{"program", Shape::circle},
     {"source", Shape::square},
     {"script", Shape::triangle},
     {"self_extracting", Shape::diamond}}};

Shape shape_of(const TimedSize& point) {
  for (const auto& [kind, shape] : kind_shapes)
    if (point.decoder_kind == kind) return shape;
  return Shape::circle;
}

// Gives the height that it takes: a line for the colours, and one each for any shapes and marks.
double draw_legend(Canvas& canvas, double left, const std::vector<TimedSize>& points) {
  constexpr double line_px = 17;
  double y = 10;
  canvas.line({{left, y}, {left + 24, y}}, blue, 1.25);
  canvas.dot({left + 12, y}, dot_px, blue);
  canvas.text({left + 30, y}, "Pareto front", Anchor::start);
  canvas.dot({left + 122, y}, dot_px, grey);
  canvas.text({left + 132, y}, "Another is smaller and faster", Anchor::start);
  double x = left + text_width("Decoder:") + 12;
  bool has_kind = false;
  for (const auto& [kind, shape] : kind_shapes) {
    if (std::ranges::count(points, std::optional<std::string>(kind), &TimedSize::decoder_kind) == 0)
      continue;
    has_kind = true;
    canvas.dot({x, y + line_px}, dot_px, faint_ink, "", shape);
    canvas.text({x + 9, y + line_px}, kind, Anchor::start);
    x += text_width(kind) + 22;
  }
  if (has_kind) canvas.text({left, y += line_px}, "Decoder:", Anchor::start);
  Strings marks;
  if (std::ranges::any_of(points, &TimedSize::free_interpreter))
    marks.push_back(fmt::format("{} rests on a free interpreter", interpreter_mark));
  if (std::ranges::any_of(points, &TimedSize::mostly_startup))
    marks.push_back(fmt::format("{} mostly start-up", startup_mark));
  if (!marks.empty()) canvas.text({left, y += line_px}, join(marks, "; "), Anchor::start);
  return y + line_px - 1;
}

Mark mark_of(const TimedSize& point, std::string label, Point at, bool on_front) {
  Strings tip{counted(point.bytes, "byte"), format_seconds(point.seconds)};
  if (point.decoder_kind) tip.push_back(*point.decoder_kind);
  if (point.free_interpreter) {
    label += fmt::format(" {}", interpreter_mark);
    tip.emplace_back("free interpreter");
  }
  if (point.mostly_startup) {
    label += fmt::format(" {}", startup_mark);
    tip.emplace_back("mostly start-up");
  }
  if (on_front) tip.emplace_back("on the front");
  return {std::move(label), point.label + ": " + join(tip, ", "), at, on_front, shape_of(point)};
}

// Steps, for no compressor is known to lie between two points of the front.
std::vector<Point> front_line(const std::vector<Mark>& marks) {
  std::vector<Point> line;
  for (const Mark& mark : marks) {
    if (!mark.on_front) continue;
    if (!line.empty()) line.push_back({mark.at.x, line.back().y});
    line.push_back(mark.at);
  }
  return line;
}

}  // namespace

Canvas time_size_plot(std::vector<TimedSize> points, std::string_view size_name, double width,
                      double height) {
  // A logarithmic axis has no 0, and a ledger may hold any number.
  for (TimedSize& point : points) point.seconds = std::clamp(point.seconds, 1e-4, 1e10);
  std::ranges::stable_sort(
      points, {}, [](const TimedSize& point) { return std::pair(point.seconds, point.bytes); });
  const auto [smallest, largest] = std::ranges::minmax(points, {}, &TimedSize::bytes);
  const ByteUnit unit = byte_unit(double(largest.bytes));
  const auto size = [&](const TimedSize& point) {
    return std::max(double(point.bytes), 1.0) / unit.bytes;
  };
  const double low = size(smallest);
  const double high = size(largest);
  const bool log_sizes = high > widest_linear_span * low;
  const double margin = std::max((high - low) * 0.1, high * 0.01);

  constexpr double left = 60;
  Canvas canvas(width, height);
  const Box area{left, draw_legend(canvas, left, points), width - 8, height - 42};
  const Scale x = Scale::logarithmic(points.front().seconds / 2.5, points.back().seconds * 2.5,
                                     area.left, area.right);
  const Scale y = log_sizes ? Scale::logarithmic(low / 1.4, high * 1.4, area.bottom, area.top)
                            : Scale::linear(low - margin, high + margin, area.bottom, area.top);
  draw_axes(canvas, area, x, y);
  canvas.text(
      {(area.left + area.right) / 2, area.bottom + 31},
      fmt::format("Encode + decode {} (s, log scale)", points[0].cpu_time ? "CPU time" : "time"),
      Anchor::middle);
  canvas.upright_text(
      {9, (area.top + area.bottom) / 2},
      fmt::format("{} ({}{})", size_name, unit.name, log_sizes ? ", log scale" : ""));

  Strings labels;
  for (const TimedSize& point : points) labels.push_back(point.label);
  labels = short_labels(labels, label_columns(width));
  std::vector<Mark> marks;
  const TimedSize* best = &points.front();
  for (const TimedSize& point : points) {
    if (point.bytes < best->bytes) best = &point;
    const bool on_front = point.bytes == best->bytes && point.seconds == best->seconds;
    marks.push_back(
        mark_of(point, labels[marks.size()], {x(point.seconds), y(size(point))}, on_front));
  }
  const std::vector<Point> front = front_line(marks);
  canvas.line(front, blue, 1.25);
  std::ranges::stable_sort(marks, std::greater(), &Mark::on_front);
  Labeller labeller(area, marks, front);
  for (size_t i = 0; i < std::min(marks.size(), most_labels); ++i) labeller.draw(canvas, marks[i]);
  for (auto mark = marks.rbegin(); mark != marks.rend(); ++mark)
    canvas.dot(mark->at, dot_px, mark->on_front ? blue : grey, mark->tip, mark->shape);
  return canvas;
}

}  // namespace packscore
