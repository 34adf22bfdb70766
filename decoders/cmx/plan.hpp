// The start of a payload: which model codes the block, and what kinds of data it holds.
//
// The encoder finds all this from the content, so the decoder never has to guess. Each field is a
// number of plain bits, coded with a chance of one half.
#pragma once

#include <vector>

namespace packscore::cmx {

// The last three are *samples*: numbers that vary smoothly, of 1, 2 and 4 bytes. They are unsigned,
// signed and little-endian, and IBM's hexadecimal floats, in which seismic data is kept.
constexpr int text_kind = 0, records_kind = 1, image_kind = 2;
constexpr int byte_samples = 3, word_samples = 4, hex_float_samples = 5;

constexpr int kind_bits = 3, channel_bits = 2, width_bits = 14, length_bits = 31, table_bits = 12;
constexpr int set_count_bits = 10, max_sets = 1 << set_count_bits;
constexpr int max_channels = 1 << channel_bits, max_width = 1 << width_bits;
constexpr int slots_per_unit = 1 << 15;

// A stretch of one kind of data.
struct Segment {
  int length;
  int kind = text_kind;
  int width = 1;     // the bytes in a record, or in a row of pixels or samples
  int channels = 1;  // samples that take turns, such as red, green and blue

  [[nodiscard]] int sample_bytes() const { return 1 << (kind - byte_samples); }
};

struct Plan {
  bool thorough;    // the preset `best`
  int table_units;  // the size of the hash tables, in `slots_per_unit`
  int set_count;    // of weights, in each mixer
  std::vector<Segment> segments;

  [[nodiscard]] long length() const {
    long sum = 0;
    for (const Segment& segment : segments) sum += segment.length;
    return sum;
  }
};

// `number(bits)` reads a field. Those that are at least 1 are stored less 1.
template <class Number>
Plan read_plan(Number number) {
  Plan plan{number(1) > 0, number(table_bits) + 1, number(set_count_bits) + 1, {}};
  // A 1 comes before each segment, and a 0 after the last.
  while (number(1))
    plan.segments.push_back(
        {number(length_bits), number(kind_bits), number(width_bits) + 1, number(channel_bits) + 1});
  return plan;
}

}  // namespace packscore::cmx
