// Finds images of 16-bit samples, such as scans and X-rays, whose rows predict each other.

#include <bit>
#include <cstdlib>

#include "compressors/common/periods.hpp"
#include "compressors/common/stretches.hpp"

namespace packscore {
namespace {

// The start of each window is probed. An image has some windows, and no long gap between them.
constexpr size_t window_bytes = 16 << 10, probe_bytes = 1024;
constexpr size_t least_windows = 8, longest_gap_windows = 8;
constexpr size_t least_rows = 16, least_row_bytes = 64, most_row_bytes = 16384;
constexpr size_t period_points = 2048, judged_samples = 1 << 16;
// Without the filter, a compressor does about as well as the differences from the left do. The
// filter must save so many 256ths of a bit on each sample beside those.
constexpr int64_t least_saving = 24;

// Whether neighbours differ, but by far less than they would with their bytes the other way round.
bool is_smooth(const uint8_t* samples) {
  int own_bits = 0, swapped_bits = 0, changes = 0;
  for (const uint8_t* at = samples + 2; at < samples + probe_bytes; at += 2) {
    const int step = sample_at(at) - sample_at(at - 2);
    own_bits += std::bit_width(unsigned(std::abs(step)));
    swapped_bits += std::bit_width(unsigned(std::abs(sample_at(at + 1) - sample_at(at - 1))));
    changes += step != 0;
  }
  return changes > int(probe_bytes / 8) && own_bits * 3 < swapped_bits * 2;
}

// log2 in 256ths, on a line between powers of two that is bent to within 0.01. It is in integers so
// that every machine makes the same archive.
int64_t scaled_log2(uint32_t value) {
  const int whole = std::bit_width(value) - 1, part = int((uint64_t(value) << 8 >> whole) - 256);
  return whole * 256 + part + part * (256 - part) / 745;
}

// The entropy of one sample's difference from `predict(sample)`, in 256ths of a bit.
int64_t entropy(ByteSpan image, size_t width, auto predict) {
  std::vector<uint32_t> counts(1 << 16);
  uint32_t total = 0;
  const size_t stride = (image.size() / 2 / judged_samples | 1) * 2;
  for (size_t at = 2 * width + 2; at + 2 <= image.size(); at += stride, ++total)
    ++counts[uint16_t(sample_at(&image[at]) - predict(&image[at]))];
  int64_t sum = 0;
  for (const uint32_t count : counts)
    if (count) sum += count * (scaled_log2(total) - scaled_log2(count));
  return sum / total;
}

void add_if_it_pays(ByteSpan raw, size_t start, size_t end, std::vector<Stretch>& stretches) {
  const ByteSpan image = raw.subspan(start, end - start);
  const size_t longest = std::min(most_row_bytes, image.size() / least_rows);
  const size_t width =
      best_period(difference_bits(image, longest, period_points), least_row_bytes, longest, 2) / 2;
  int64_t to_beat =
      std::min(entropy(image, width, [](const uint8_t*) { return 0; }),
               entropy(image, width, [](const uint8_t* at) { return sample_at(at - 2); })) -
      least_saving;
  Stretch best{start, image.size(), sample_filter};
  // The differences of single bytes may miss the width by a sample.
  for (size_t near = width - 1; near <= width + 1; ++near) {
    for (size_t slope = 0; slope <= most_slope; slope += 2) {
      const int64_t cost = entropy(image, near, [&](const uint8_t* at) {
        return predict_sample(at, int(near), int(slope));
      });
      if (cost >= to_beat) continue;
      to_beat = cost;
      best.width = near;
      best.slope = slope;
    }
  }
  if (best.width) stretches.push_back(best);
}

}  // namespace

std::vector<Stretch> find_sample_images(ByteSpan raw) {
  std::vector<Stretch> stretches;
  size_t start = 0, end = 0, windows = 0;
  const auto close = [&] {
    if (windows >= least_windows) add_if_it_pays(raw, start, end, stretches);
    windows = 0;
  };
  for (size_t at = 0; at + probe_bytes + 2 <= raw.size(); at += window_bytes) {
    const size_t phase = is_smooth(&raw[at]) ? 0 : 1;
    if (phase && !is_smooth(&raw[at + 1])) continue;
    if (phase != start % 2 || at > end + longest_gap_windows * window_bytes) close();
    if (windows++ == 0) start = at + phase;
    end = std::min(at + window_bytes, raw.size());
  }
  close();
  return stretches;
}

}  // namespace packscore
