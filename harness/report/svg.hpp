// Drawing in SVG. Looks are attributes, not CSS, so a drawing is the same in a page and alone.
#pragma once

#include "harness/base/text.hpp"

namespace packscore::svg {

// Blue and orange stay apart for colour-blind readers, and differ in grey when printed.
constexpr const char* blue = "#1f5fa8";
constexpr const char* orange = "#f0a030";
constexpr const char* red = "#b3261e";
constexpr const char* grey = "#9aa3ad";
constexpr const char* ink = "#1b1f24";
constexpr const char* faint_ink = "#5c6570";
constexpr const char* grid = "#e6e9ed";
constexpr double font_px = 12;

struct Point {
  double x = 0;
  double y = 0;
};

enum class Anchor { start, middle, end };
enum class Shape { circle, square, triangle, diamond };

class Canvas {
 public:
  Canvas(double width, double height) : width_(width), height_(height) {}

  // `at.y` is the middle of the letters.
  void text(Point at, std::string_view words, Anchor anchor, const char* colour = ink,
            bool bold = false);
  void upright_text(Point middle, std::string_view words);
  // Rises at 45 degrees to `end`.
  void slanted_text(Point end, std::string_view words);
  void line(const std::vector<Point>& points, const char* colour, double thickness = 1);
  // A `tip` shows under the pointer.
  void box(Point corner, double width, double height, const char* colour,
           std::string_view tip = "");
  void dot(Point middle, double radius, const char* colour, std::string_view tip = "",
           Shape shape = Shape::circle);
  // Puts another canvas on this one, `y` from the top.
  void place(const Canvas& other, double y);

  [[nodiscard]] double width() const { return width_; }
  [[nodiscard]] double height() const { return height_; }
  // The <svg> element. `description` is for screen readers.
  [[nodiscard]] std::string finish(std::string_view description) const;

 private:
  double width_;
  double height_;
  std::string shapes_;
};

// The canvases one below the other.
Canvas stacked(const std::vector<Canvas>& parts);

// An estimate, since the reader's font is not known.
double text_width(std::string_view words);
// How many columns of a label fit a chart of this width without crowding it.
size_t label_columns(double chart_width);

// Maps figures to places between two ends, and chooses round ones to mark.
class Scale {
 public:
  static Scale linear(double least, double most, double from_px, double to_px);
  // `least` is above 0.
  static Scale logarithmic(double least, double most, double from_px, double to_px);

  [[nodiscard]] double operator()(double value) const;
  [[nodiscard]] const std::vector<double>& ticks() const { return ticks_; }

 private:
  bool logarithmic_ = false;
  double least_ = 0;
  double most_ = 1;
  double from_px_ = 0;
  double to_px_ = 1;
  std::vector<double> ticks_;
};

// "0.05", "1,200"
std::string tick_text(double value);

struct ByteUnit {
  const char* name;
  double bytes;
};
// The unit in which figures up to `most_bytes` have at most four digits.
ByteUnit byte_unit(double most_bytes);

}  // namespace packscore::svg
