// Filters that make some stretches of a block easier to compress. None changes a length.
//
// - In machine code, a call holds the distance to its target, which differs at every call. The
//   filter puts the target's place in the stretch there, which repeats.
// - In an image of 16-bit samples, it puts each sample's difference from what its neighbours
//   predict.
//
// The encoder chooses the stretches from the content, and lists them before the payload. Each
// filter is written once, for both directions.
#pragma once

#include <algorithm>

#include "decoders/common/bytes.hpp"

namespace packscore {

// A filter up to 7 is for x86, and is a set of these kinds of instruction.
constexpr int x86_calls = 1, x86_jumps = 2, x86_data = 4;
constexpr int arm64_filter = 8, sample_filter = 9;

struct Stretch {
  size_t start, length;
  size_t filter;
  size_t width = 0;  // only for samples: how many are in a row
  size_t slope = 0;  // likewise: how much the prediction follows the row above, in quarters
};

// The kind of the x86 instruction whose 32-bit distance would follow these two bytes, or 0.
inline int x86_kind(int before, int last) {
  constexpr int call = 0xe8, jump = 0xe9;
  // mov, lea and their neighbours, where the ModRM byte says "relative to the next instruction".
  constexpr int moves_mask = 0xf8, moves = 0x88, mode_mask = 0xc7, relative_mode = 5;
  if (last == call) return x86_calls;
  if (last == jump) return x86_jumps;
  return ((last & mode_mask) == relative_mode && (before & moves_mask) == moves) * x86_data;
}

inline void set_little_endian(uint8_t* field, uint32_t value) {
  for (int i = 0; i < 4; ++i) field[i] = value >> 8 * i;
}

// A distance of up to 16 MiB either way has a top byte of 0 or 255.
inline bool is_sign_byte(uint8_t byte) { return uint8_t(byte + 1) < 2; }
constexpr int unused_distance_bits = 7;

// A distance becomes a place, with its high byte first. The fields that are turned round are those
// with a sign byte at either end, for they still have one afterwards. Fields may overlap, so the
// filter is undone from the end.
inline void filter_x86(uint8_t* code, int length, int kinds, bool undo) {
  for (int step = 2; step + 4 <= length; ++step) {
    const int place = undo ? length - 2 - step : step;
    uint8_t* field = code + place;
    if (!(x86_kind(field[-2], field[-1]) & kinds)) continue;
    if (!is_sign_byte(field[0]) && !is_sign_byte(field[3])) continue;
    if (undo) std::reverse(field, field + 4);
    const uint32_t moved = little_endian(field) + (undo ? -place : place);
    if (is_sign_byte(field[3]))
      set_little_endian(field, int(moved << unused_distance_bits) >> unused_distance_bits);
    if (!undo) std::reverse(field, field + 4);
  }
}

// ARM64's `bl` is a word with these top 6 bits, and a distance in words.
constexpr uint32_t arm64_call = 0x94000000, arm64_distance_mask = 0x3ffffff;

inline void filter_arm64(uint8_t* code, int length, bool undo) {
  for (int place = 0; place < length / 4; ++place, code += 4) {
    const uint32_t word = little_endian(code);
    if ((word & ~arm64_distance_mask) == arm64_call)
      set_little_endian(code,
                        arm64_call | ((word + (undo ? -place : place)) & arm64_distance_mask));
  }
}

inline int sample_at(const uint8_t* sample) { return sample[0] | sample[1] << 8; }

// The prediction is the mean of the samples to the left and above, plus some of how far that mean
// lies from the one above left.
inline int predict_sample(const uint8_t* sample, int width, int slope) {
  const uint8_t* above = sample - 2 * width;
  const int sum = sample_at(sample - 2) + sample_at(above);
  return (sum * (4 + slope) - sample_at(above - 2) * 2 * slope + 4) >> 3;
}

// The first row and one more sample stay as they are.
// The differences 0, -1, 1, -2 ... are stored as 0, 1, 2, 3 ...
inline void filter_samples(uint8_t* samples, int count, int width, int slope, bool undo) {
  for (int step = width + 1; step < count; ++step) {
    uint8_t* sample = samples + 2 * (undo ? step : count + width - step);
    const int prediction = predict_sample(sample, width, slope);
    int value = sample_at(sample);
    if (undo) {
      value = prediction + (value >> 1 ^ -(value & 1));
    } else {
      value = int16_t(value - prediction);
      value = value * 2 ^ value >> 15;
    }
    sample[0] = value;
    sample[1] = value >> 8;
  }
}

inline void apply_filters(const std::vector<Stretch>& stretches, Bytes& raw, bool undo) {
  for (const Stretch& stretch : stretches) {
    uint8_t* data = raw.data() + stretch.start;
    if (stretch.filter == sample_filter)
      filter_samples(data, stretch.length / 2, stretch.width, stretch.slope, undo);
    else if (stretch.filter == arm64_filter)
      filter_arm64(data, stretch.length, undo);
    else
      filter_x86(data, stretch.length, stretch.filter, undo);
  }
}

constexpr size_t most_slope = 4;

// Varints: the number of stretches, and for each the bytes since the last one, its length and its
// filter. Samples add their width less 1, and their slope.
inline std::vector<Stretch> read_stretches(ByteReader& reader, size_t raw_bytes) {
  std::vector<Stretch> stretches;
  for (size_t count = reader.varint(), end = 0; count; --count) {
    Stretch stretch{end + reader.varint(), reader.varint(), reader.varint()};
    if (stretch.filter == sample_filter) {
      stretch.width = reader.varint() + 1;
      stretch.slope = reader.varint();
    }
    end = stretch.start + stretch.length;
    require(stretch.start <= raw_bytes && end <= raw_bytes && stretch.filter <= sample_filter &&
                stretch.width <= stretch.length && stretch.slope <= most_slope,
            "bad filter");
    stretches.push_back(stretch);
  }
  return stretches;
}

}  // namespace packscore
