#include "harness/report/svg.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "harness/base/units.hpp"
#include "harness/report/page.hpp"

namespace packscore::svg {
namespace {

// A label of average letters may then take two fifths of a chart.
constexpr double chart_px_per_letter = 18;
constexpr double most_ticks = 7;

std::string tip_element(std::string_view tip) {
  return tip.empty() ? "" : "<title>" + html_text(tip) + "</title>";
}

// For a radius of 1, with about the area of that circle.
std::vector<Point> corners_of(Shape shape) {
  if (shape == Shape::square) return {{-0.9, -0.9}, {0.9, -0.9}, {0.9, 0.9}, {-0.9, 0.9}};
  if (shape == Shape::triangle) return {{0, -1.4}, {1.3, 0.9}, {-1.3, 0.9}};
  return {{0, -1.3}, {1.3, 0}, {0, 1.3}, {-1.3, 0}};
}

}  // namespace

void Canvas::text(Point at, std::string_view words, Anchor anchor, const char* colour, bool bold) {
  constexpr std::array anchors{"start", "middle", "end"};
  shapes_ +=
      fmt::format("<text x=\"{:.1f}\" y=\"{:.1f}\" text-anchor=\"{}\" fill=\"{}\"{}>{}</text>\n",
                  at.x, at.y + font_px * 0.35, anchors.at(size_t(anchor)), colour,
                  bold ? " font-weight=\"bold\"" : "", html_text(words));
}

void Canvas::upright_text(Point middle, std::string_view words) {
  shapes_ += fmt::format("<g transform=\"rotate(-90 {:.1f} {:.1f})\">", middle.x, middle.y);
  text(middle, words, Anchor::middle);
  shapes_ += "</g>\n";
}

void Canvas::slanted_text(Point end, std::string_view words) {
  shapes_ += fmt::format("<g transform=\"rotate(-45 {:.1f} {:.1f})\">", end.x, end.y);
  text(end, words, Anchor::end, faint_ink);
  shapes_ += "</g>\n";
}

void Canvas::line(const std::vector<Point>& points, const char* colour, double thickness) {
  Strings pairs;
  for (const Point& point : points) pairs.push_back(fmt::format("{:.1f},{:.1f}", point.x, point.y));
  shapes_ +=
      fmt::format("<polyline points=\"{}\" fill=\"none\" stroke=\"{}\" stroke-width=\"{}\"/>\n",
                  join(pairs, " "), colour, thickness);
}

void Canvas::box(Point corner, double width, double height, const char* colour,
                 std::string_view tip) {
  shapes_ += fmt::format(
      "<rect x=\"{:.1f}\" y=\"{:.1f}\" width=\"{:.2f}\" height=\"{:.1f}\" fill=\"{}\">{}</rect>\n",
      corner.x, corner.y, width, height, colour, tip_element(tip));
}

void Canvas::dot(Point middle, double radius, const char* colour, std::string_view tip,
                 Shape shape) {
  const bool round = shape == Shape::circle;
  if (!round) {
    Strings pairs;
    for (const Point& corner : corners_of(shape))
      pairs.push_back(
          fmt::format("{:.1f},{:.1f}", middle.x + corner.x * radius, middle.y + corner.y * radius));
    shapes_ += fmt::format("<polygon points=\"{}\" fill=\"{}\" stroke=\"#fff\"/>\n",
                           join(pairs, " "), colour);
  }
  // Over any other shape the circle is unseen, and only holds the tip.
  shapes_ += fmt::format(
      "<circle cx=\"{:.1f}\" cy=\"{:.1f}\" r=\"{}\" fill=\"{}\" {}>{}</circle>\n", middle.x,
      middle.y, radius, colour, round ? "stroke=\"#fff\"" : "opacity=\"0\"", tip_element(tip));
}

void Canvas::place(const Canvas& other, double y) {
  shapes_ += fmt::format("<g transform=\"translate(0 {:.1f})\">\n{}</g>\n", y, other.shapes_);
}

std::string Canvas::finish(std::string_view description) const {
  return fmt::format(
      "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {0:.0f} {1:.0f}\" width=\"{0:.0f}\" "
      "height=\"{1:.0f}\" role=\"img\" aria-label=\"{2}\" font-size=\"{3}\" "
      "font-family=\"Helvetica, Arial, Liberation Sans, sans-serif\">\n"
      "<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{4}</svg>\n",
      width_, height_, html_text(description), font_px, shapes_);
}

Canvas stacked(const std::vector<Canvas>& parts) {
  Point size;
  for (const Canvas& part : parts) size = {std::max(size.x, part.width()), size.y + part.height()};
  Canvas whole(size.x, size.y);
  double y = 0;
  for (const Canvas& part : parts) {
    whole.place(part, y);
    y += part.height();
  }
  return whole;
}

double text_width(std::string_view words) {
  double ems = 0;  // by the widths of DejaVu Sans, the widest font that a reader may get
  for (const char& letter : words) {
    if ((letter & 0xc0) == 0x80) continue;
    if (uint8_t(letter) >= 0xe0)  // Chinese and the like, whose letters are square
      ems += 1.05;
    else if (contains("ijlftr.,:;()-/ ", {&letter, 1}))
      ems += 0.37;
    else if (contains("mw<>=+#%&@~^", {&letter, 1}) || (letter >= 'A' && letter <= 'Z') ||
             letter & 0x80)
      ems += 0.9;
    else
      ems += 0.64;
  }
  return ems * font_px;
}

size_t label_columns(double chart_width) { return size_t(chart_width / chart_px_per_letter); }

Scale Scale::linear(double least, double most, double from_px, double to_px) {
  Scale scale;
  scale.least_ = least;
  scale.most_ = most > least ? most : least + 1;
  scale.from_px_ = from_px;
  scale.to_px_ = to_px;
  const double least_step = (scale.most_ - least) / (most_ticks - 1);
  const double decade = std::pow(10, std::floor(std::log10(least_step)));
  double step = 10 * decade;
  for (const double factor : {5, 2, 1})
    if (factor * decade >= least_step) step = factor * decade;
  const double first = std::ceil(least / step);
  for (int i = 0; i < most_ticks && (first + i) * step <= scale.most_; ++i)
    scale.ticks_.push_back((first + i) * step);
  return scale;
}

Scale Scale::logarithmic(double least, double most, double from_px, double to_px) {
  Scale scale;
  scale.logarithmic_ = true;
  scale.least_ = std::log10(least);
  scale.most_ = std::log10(most);
  scale.from_px_ = from_px;
  scale.to_px_ = to_px;
  const double decades = scale.most_ - scale.least_;
  const int stride = int(std::ceil(decades / (most_ticks + 1)));
  std::vector<double> factors{1};
  if (decades < 2.5) factors = {1, 2, 5};
  for (int power = int(std::floor(scale.least_)); power <= scale.most_; power += stride)
    for (const double factor : factors)
      if (const double tick = factor * std::pow(10, power); tick >= least && tick <= most)
        scale.ticks_.push_back(tick);
  return scale;
}

double Scale::operator()(double value) const {
  const double share = ((logarithmic_ ? std::log10(value) : value) - least_) / (most_ - least_);
  return from_px_ + share * (to_px_ - from_px_);
}

std::string tick_text(double value) {
  const bool whole = std::abs(value - std::round(value)) < 1e-6;
  if (value >= 1000 && value < 1e15 && whole) return group_digits(std::llround(value));
  return fmt::format("{:.7g}", value);
}

ByteUnit byte_unit(double most_bytes) {
  for (const ByteUnit unit : {ByteUnit{"bytes", 1}, {"kB", 1e3}, {"MB", 1e6}})
    if (most_bytes < 1e4 * unit.bytes) return unit;
  return {"GB", 1e9};
}

}  // namespace packscore::svg
