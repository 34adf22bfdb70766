// Predicts a sample from its neighbours, by least squares, and from that each of its bits.
//
// The bits of a sample come highest first, so those that are known leave a range of values, and the
// next bit halves it. Its odds are those of the two halves, under a bell curve around the
// prediction. There are three such curves, whose widths follow the recent errors at three speeds.
#pragma once

#include <cmath>

#include "decoders/cmx/hash.hpp"
#include "decoders/cmx/plan.hpp"

namespace packscore::cmx {

// The samples just before, and then those around the same place one row up, from its left.
constexpr int own_taps = 7, tap_count = 16, taps_left_above = 5;
constexpr int curve_count = 3;
// These were tuned on a seismic trace, a photograph and a sound.
constexpr double spread_rates[] = {.12, .4, .02};
constexpr double ridge = .01, loudness_weight = .003, outlier_spreads = 30;
constexpr double curve_width = 1.2, curve_bend = .3;
constexpr double tiny = 1e-9;  // keeps divisors from zero, and sums from denormals

// The value of a sample, whose bytes are the top ones of `bits`, in the order of coding.
inline double sample_value(int kind, uint32_t bits) {
  if (kind == byte_samples) return bits / 0x1p24 - 128;
  if (kind == word_samples) return int(bits) / 0x1p16;
  // A sign, 7 bits for a power of 16, and a fraction whose first digit is not 0.
  const double size =
      std::ldexp(std::max(bits & 0xffffff, 0x100000u), (bits >> 24 & 127) * 4 - 280);
  return bits >> 31 ? -size : size;
}

// For one channel. It starts as zeros.
struct Regression {
  double taps[tap_count + 1];             // and then the sample that followed them
  double sums[tap_count][tap_count + 1];  // of their products, decaying: the normal equations
  double prediction, spreads[curve_count];

  // Learns the channel's last sample, and predicts the one at `next`.
  void advance(const Segment& segment, const uint8_t* next, double decay) {
    const int size = segment.sample_bytes();
    const auto sample = [&](int back) {
      uint32_t bits = 0;
      for (int i = 0; i < 4; ++i)
        bits = bits << 8 | (i < size ? next[i - back] : 128 >> 8 * (i - size));
      return sample_value(segment.kind, bits);
    };
    learn(taps[tap_count] = sample(size * segment.channels), decay);
    // Gauss-Jordan elimination. The ridge keeps every pivot above zero.
    auto solved = *this;
    auto& rows = solved.sums;
    for (int i = 0; i < tap_count; ++i) {
      rows[i][i] += ridge;
      for (int k = 0; k < tap_count; ++k) {
        const double factor = k == i ? 0 : rows[k][i] / rows[i][i];
        for (int j = i; j <= tap_count; ++j) rows[k][j] -= factor * rows[i][j];
      }
    }
    prediction = 0;
    for (int i = 0; i < tap_count; ++i) {
      taps[i] = sample(i < own_taps ? size * (i + 1)
                                    : segment.width + size * (own_taps + taps_left_above - i));
      prediction += taps[i] * rows[i][tap_count] / rows[i][i];
    }
  }

  // A sample counts for less where the errors are large, or the samples themselves.
  void learn(double value, double decay) {
    const double error = std::min(*spreads * outlier_spreads, std::abs(value - prediction));
    for (int i = 0; i < curve_count; ++i)
      spreads[i] += (error - spreads[i]) * spread_rates[i] + tiny;
    double variance = *spreads * *spreads + tiny;
    for (const double tap : taps) variance += tap * tap * loudness_weight;
    for (int i = 0; i < tap_count; ++i)
      for (int j = 0; j <= tap_count; ++j)
        sums[i][j] = sums[i][j] * decay + taps[i] * taps[j] / variance + tiny;
  }

  // The area under one curve, over the samples from `first` to `first + span`.
  [[nodiscard]] double area(int kind, int curve, uint32_t first, uint32_t span) const {
    const auto below = [&](uint32_t bits) {
      double distance = (sample_value(kind, bits) - prediction) / (spreads[curve] * curve_width);
      distance += distance * std::abs(distance) * curve_bend;
      return distance / std::sqrt(2 + distance * distance);
    };
    return std::max(tiny, std::abs(below(first + span) - below(first)));
  }
};

// A sample is coded from its highest byte, so those that are little-endian are swapped first, and
// back again afterwards.
inline void swap_little_endian(const Plan& plan, uint8_t* text) {
  for (const Segment& segment : plan.segments) {
    if (segment.kind == word_samples)
      for (int i = 1; i < segment.length; i += 2) std::swap(text[i - 1], text[i]);
    text += segment.length;
  }
}

}  // namespace packscore::cmx
