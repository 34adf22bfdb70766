#include "compressors/common/periods.hpp"

#include <algorithm>
#include <bit>
#include <cstdlib>

namespace packscore {

// Bytes that repeat their neighbour are left out, since a run has every period.
std::vector<uint64_t> difference_bits(ByteSpan raw, size_t longest, size_t points) {
  constexpr size_t windows = 64;
  const size_t window_bytes = points / windows;
  std::vector<uint64_t> bits(longest + 1);
  const size_t span = raw.size() - longest, spacing = std::max(span / windows, window_bytes);
  std::vector<uint8_t> costs(256);
  for (int difference = 0; difference < 256; ++difference)
    costs[difference] = std::bit_width(unsigned(std::abs(int8_t(difference))));
  for (size_t start = longest; start < raw.size(); start += spacing) {
    const size_t end = std::min(start + spacing, raw.size());
    for (size_t at = start, used = 0; at < end && used < window_bytes; ++at) {
      if (raw[at] == raw[at - 1]) continue;
      ++used;
      for (size_t distance = 1; distance <= longest; ++distance)
        bits[distance] += costs[uint8_t(raw[at] - raw[at - distance])];
    }
  }
  return bits;
}

// A longer period must be clearly better, or a multiple of the true one would win by chance.
size_t best_period(std::span<const uint64_t> bits, size_t first, size_t last, size_t stride) {
  size_t period = first;
  for (size_t distance = first; distance <= last; distance += stride)
    if (bits[distance] * 100 < bits[period] * (distance % period ? 100 : 97)) period = distance;
  return period;
}

bool stands_out(std::span<const uint64_t> bits, size_t period, size_t stride, int percent) {
  return bits[period] * 100 < bits[period - period / 4 / stride * stride] * percent;
}

}  // namespace packscore
