// Each kilobyte gets a label, stray labels give way to their surroundings, and each run of one
// label is then measured for its periods.
#include "compressors/cmx/survey.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstdlib>

#include "compressors/common/periods.hpp"
#include "decoders/common/filters.hpp"

namespace packscore::cmx {
namespace {

constexpr size_t window_bytes = 1024;
// A change of label costs as much as so many windows under the wrong one.
constexpr int change_cost = 6, misfit_cost = 4;
// In a shorter row of samples, what repeats is more likely a wave.
constexpr size_t least_row_samples = 128;
// The bytes by which periods are judged. Most bytes of a float are noise.
constexpr size_t usual_points = 1 << 13, noisy_points = 1 << 16;
constexpr size_t least_rows = 4, least_width = 4, usual_record_bytes = 16;
// Far enough for samples to have drifted apart, and a multiple of every sample's size.
constexpr size_t far_bytes = 120;

// A kind, and for samples their first byte's place in the block, modulo their size.
struct Label {
  int kind, phase;
};
constexpr std::array<Label, 10> labels{{{records_kind, 0},
                                        {text_kind, 0},
                                        {image_kind, 0},
                                        {byte_samples, 0},
                                        {word_samples, 0},
                                        {word_samples, 1},
                                        {hex_float_samples, 0},
                                        {hex_float_samples, 1},
                                        {hex_float_samples, 2},
                                        {hex_float_samples, 3}}};
// Indexes of `labels`. A blank window fits them all.
enum Fit { records, text, image, bytes, first_word, first_hex_float = first_word + 2, blank = 10 };

// Nearly all have an exponent near 0, and a fraction whose first digit is not 0.
bool has_hex_floats(ByteSpan window, size_t phase) {
  size_t fitting = 0, negative = 0;
  for (size_t at = phase; at + 4 <= window.size(); at += 4) {
    fitting += std::abs(window[at] % 128 - 64) <= 6 && window[at + 1] >= 16;
    negative += window[at] / 128;
  }
  return fitting * 4 * 100 > window.size() * 97 && negative > 0;
}

struct Steps {
  int bits = 0;   // about what the differences take
  int zeros = 0;  // how many of them are 0
};

// Between the numbers of `size` bytes from `phase` on, and those `distance` bytes before.
Steps steps_of(ByteSpan window, size_t size, size_t phase, size_t distance) {
  const auto value = [&](size_t at) {
    return size == 1 ? window[at] : int16_t(sample_at(&window[at]));
  };
  Steps steps;
  for (size_t at = far_bytes + phase; at + size <= window.size(); at += size) {
    const unsigned step = std::abs(value(at) - value(at - distance));
    steps.bits += std::bit_width(step) + (step > 0);
    steps.zeros += step == 0;
  }
  return steps;
}

// Strings of four bytes that the window has held before. Code and tables are full of them.
size_t count_repeats(ByteSpan window) {
  std::vector<uint32_t> strings;
  for (size_t at = 0; at + 4 <= window.size(); ++at) strings.push_back(little_endian(&window[at]));
  std::ranges::sort(strings);
  return strings.end() - std::unique(strings.begin(), strings.end());
}

// Samples keep changing, but less from one to the next than over a distance. Unless their steps are
// tiny, they seldom repeat.
int smooth_fit(ByteSpan window) {
  const int bits_per_byte = count_repeats(window) * 6 > window.size() ? 3 : 7;
  int fit = blank, fewest_bits = int(window.size() - far_bytes) * bits_per_byte;
  for (const int candidate : {bytes, first_word, Fit(first_word + 1)}) {
    const int size = candidate == bytes ? 1 : 2, phase = labels[candidate].phase;
    const int count = int(window.size() - far_bytes) / size;
    const int far_bits = steps_of(window, size, phase, far_bytes).bits;
    for (int channels = 1; channels <= max_channels; ++channels) {
      const Steps near = steps_of(window, size, phase, channels * size);
      // As bytes, every other difference of 16-bit samples looks free, which flatters them.
      const int bits = near.bits - (size - 1) * count / 2;
      if (near.zeros * 5 > count * 2 || (far_bits - near.bits) * 2 < count || bits >= fewest_bits)
        continue;
      fewest_bits = bits;
      fit = candidate;
    }
  }
  return fit;
}

// Of the bytes that are neither all black nor all white, few have a pixel alone.
bool has_two_levels(ByteSpan window) {
  int mixed = 0, rough = 0;
  for (size_t at = 1; at + 1 < window.size(); ++at) {
    if (window[at] == 0 || window[at] == 255) continue;
    const int pixels = window[at - 1] << 9 | window[at] << 1 | window[at + 1] >> 7;
    ++mixed;
    rough += ((pixels ^ pixels >> 1) & (pixels ^ pixels << 1) & 255 << 1) != 0;
  }
  return rough * 4 < mixed;
}

int fit_of(ByteSpan window) {
  size_t controls = 0, spaces = 0, plain = 0, high = 0;
  for (const uint8_t byte : window) {
    controls += byte < ' ' && (byte < '\b' || byte > '\r') && byte != '\033';
    spaces += byte == ' ' || byte == '\n';
    high += byte > 127;
    plain += byte == 0 || byte == 255;
  }
  if (plain * 64 > window.size() * 63) return blank;
  const bool printable = controls * 16 < window.size();
  if (printable && spaces * 16 > window.size()) return text;
  if (window.size() > 4 * far_bytes) {
    for (int phase = 0; phase < 4; ++phase)
      if (has_hex_floats(window, phase)) return first_hex_float + phase;
    if (plain * 4 > window.size() && has_two_levels(window)) return image;
    if (const int fit = smooth_fit(window); fit != blank) return fit;
  }
  return printable && (high * 8 < window.size() || spaces * 64 > window.size()) ? text : records;
}

// The cheapest way to label the windows, by Viterbi's method. A blank window counts slightly
// against samples, whose model is the slowest to learn that nothing happens.
std::vector<uint8_t> smoothed(const std::vector<uint8_t>& fits) {
  std::array<int, labels.size()> costs{};
  std::vector<std::array<uint8_t, labels.size()>> came_from(fits.size());
  const auto cheapest = [&] { return std::ranges::min_element(costs) - costs.begin(); };
  for (size_t i = 0; i < fits.size(); ++i) {
    const size_t best = cheapest();
    const int after_change = costs[best] + misfit_cost * change_cost;
    for (size_t label = 0; label < labels.size(); ++label) {
      const bool changes = after_change <= costs[label];
      const int cost = fits[i] == blank ? label >= bytes : (fits[i] != label) * misfit_cost;
      came_from[i][label] = changes ? best : label;
      costs[label] = std::min(costs[label], after_change) + cost;
    }
  }
  std::vector<uint8_t> chosen(fits.size());
  for (size_t i = fits.size(), label = cheapest(); i-- > 0; label = came_from[i][label])
    chosen[i] = label;
  return chosen;
}

// A pattern may repeat better some rows apart than in the next row, so the first clear dip counts.
size_t image_width(const std::vector<uint64_t>& bits, size_t likeliest) {
  for (size_t width = least_width; width < likeliest; ++width)
    if (stands_out(bits, width, 1, 60) && bits[width] <= bits[width + 1]) return width;
  return likeliest;
}

Segment measured(ByteSpan raw, int kind) {
  Segment segment{int(raw.size()), kind, usual_record_bytes};
  const size_t longest = std::min<size_t>(max_width, raw.size() / least_rows);
  if (kind == text_kind) return segment;
  if (longest < 4 * usual_record_bytes) return {segment.length, records_kind, usual_record_bytes};
  const std::vector<uint64_t> bits =
      difference_bits(raw, longest, kind == hex_float_samples ? noisy_points : usual_points);
  size_t stride = 1;
  if (kind >= byte_samples) {
    const size_t size = segment.sample_bytes();
    stride = best_period(bits, size, size * max_channels, size);
    segment.channels = int(stride / size);
  }
  const size_t first = kind < byte_samples ? least_width : stride * least_row_samples;
  const size_t width = best_period(bits, std::min(first, longest), longest, stride);
  const bool has_rows = stands_out(bits, width, stride, kind == records_kind ? 85 : 96);
  if (has_rows) segment.width = int(kind == image_kind ? image_width(bits, width) : width);
  // Without rows, the taps of the row above go on from the sample's own.
  if (!has_rows && kind >= byte_samples) segment.width = segment.sample_bytes() * 11;
  if (!has_rows && kind == image_kind) segment.kind = records_kind;
  return segment;
}

// In code or data of big-endian 16-bit words, the first byte of each takes fewer values.
bool starts_mid_word(ByteSpan raw) {
  std::array<std::array<uint64_t, 256>, 2> counts{};
  std::array<uint64_t, 2> pairs{};  // of equal bytes
  for (size_t at = 0; at < raw.size(); ++at)
    if (raw[at] != 0) pairs[at % 2] += counts[at % 2][raw[at]]++;
  return pairs[1] > pairs[0];
}

}  // namespace

std::vector<Segment> find_segments(ByteSpan raw) {
  std::vector<uint8_t> fits;
  for (size_t at = 0; at < raw.size(); at += window_bytes)
    fits.push_back(fit_of(raw.subspan(at, std::min(window_bytes, raw.size() - at))));
  const std::vector<uint8_t> chosen = smoothed(fits);

  std::vector<Segment> segments;
  for (size_t first = 0, last = 0; first < chosen.size(); first = last) {
    while (last < chosen.size() && chosen[last] == chosen[first]) ++last;
    const Label label = labels[chosen[first]];
    const size_t start = first * window_bytes;
    const ByteSpan run = raw.subspan(start, std::min(last * window_bytes, raw.size()) - start);
    // A segment starts with a whole sample or word, so the one before takes any bytes ahead of it.
    const int ahead = label.kind == records_kind ? start > 0 && starts_mid_word(run) : label.phase;
    if (ahead && segments.empty()) segments.push_back({0, records_kind, usual_record_bytes});
    if (ahead) segments.back().length += ahead;
    segments.push_back(measured(run.subspan(ahead), label.kind));
  }
  return segments;
}

}  // namespace packscore::cmx
