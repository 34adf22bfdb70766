// The paper's digit transform: which digits go to which side stream, in what order and how packed.
//
// A *digit run* is a longest string of digits. The main stream keeps a placeholder for each digit,
// so the decoder knows every run's place and length, and the bytes around it. Runs of one length
// make a *bucket*, which has a side stream of its own. A bucket's runs are sorted by the bytes
// around them, so that like numbers meet, and the decoder finds the same order from the main stream
// alone.
#pragma once

#include <algorithm>
#include <array>
#include <numeric>

#include "decoders/common/bytes.hpp"

namespace packscore::stc {

// Where a block's digits go. The values are part of the format.
enum class DigitSplit : uint8_t { none, raw_digits, pack_only, sort_only, paper, modelled };

constexpr uint8_t placeholder = '9';
constexpr size_t bucket_count = 12;
// The bucket of four-digit runs, counted from 0. When packed it makes two side streams.
constexpr size_t split_bucket = 3;

constexpr bool is_digit(uint8_t byte) { return uint8_t(byte - '0') < 10; }
inline size_t count_digits(ByteSpan text) { return std::ranges::count_if(text, is_digit); }

constexpr bool packs(DigitSplit split) {
  return split == DigitSplit::pack_only || split == DigitSplit::paper;
}
constexpr bool sorts(DigitSplit split) {
  return split == DigitSplit::sort_only || split == DigitSplit::paper;
}

constexpr size_t side_stream_count(DigitSplit split) {
  if (packs(split) || sorts(split)) return bucket_count + packs(split);
  return split != DigitSplit::none;
}

enum class Packing {
  raw,     // a byte for each digit
  pair,    // a byte for each two digits
  int_be,  // the run's value, big-endian, in half as many bytes as it has digits, rounded up
};
// In pairs, the first digit of an odd run stands alone, as this plus the digit.
constexpr int lone_digit_base = 100;

// A bucket's key is the `left` bytes before a run, nearest first, and the `right` bytes after it.
struct Bucket {
  int left, right;
  Packing packing;
  bool right_first = false;
};

// The paper's Table 1.
constexpr Bucket buckets[bucket_count]{
    {3, 1, Packing::raw},    {4, 2, Packing::pair},   {1, 1, Packing::pair},
    {1, 0, Packing::int_be}, {4, 0, Packing::int_be}, {4, 1, Packing::pair},
    {8, 0, Packing::raw},    {6, 0, Packing::pair},   {1, 1, Packing::raw, true},
    {6, 0, Packing::pair},   {1, 0, Packing::raw},    {6, 0, Packing::raw}};

// The positions at which digit runs start.
using DigitRuns = std::vector<uint32_t>;

inline size_t run_length(ByteSpan text, size_t start) {
  return std::find_if_not(text.begin() + start, text.end(), is_digit) - text.begin() - start;
}

// Each bucket's runs, in file order.
inline std::array<DigitRuns, bucket_count> find_digit_runs(ByteSpan text) {
  std::array<DigitRuns, bucket_count> runs;
  for (size_t start = 0; start < text.size(); ++start) {
    if (const size_t length = run_length(text, start)) {
      runs[std::min(length, bucket_count) - 1].push_back(start);
      start += length;
    }
  }
  return runs;
}

// A stable counting sort by `key(start)`, which is at most 256.
inline void sort_runs(DigitRuns& runs, auto key) {
  std::array<uint32_t, 258> places{};
  for (const uint32_t start : runs) ++places[key(start) + 1];
  std::partial_sum(places.begin(), places.end(), places.begin());
  DigitRuns sorted(runs.size());
  for (const uint32_t start : runs) sorted[places[key(start)]++] = start;
  runs.swap(sorted);
}

// The main stream's byte at `position`, plus one; 0 outside it. `text` may hold real digits.
inline uint32_t main_byte(ByteSpan text, size_t position) {
  if (position >= text.size()) return 0;
  return 1 + (is_digit(text[position]) ? placeholder : text[position]);
}

// Sorts a bucket's runs by its key if the split does, a byte at a time from the least significant.
inline DigitRuns in_stream_order(DigitRuns runs, size_t bucket, ByteSpan text, DigitSplit split) {
  if (!sorts(split)) return runs;
  const Bucket& rule = buckets[bucket];
  std::vector<int> offsets;
  for (int i = rule.right; i > 0; --i) offsets.push_back(bucket + i);
  for (int i = rule.left; i > 0; --i) offsets.push_back(-i);
  if (rule.right_first) std::swap(offsets[0], offsets[1]);
  for (const int offset : offsets)
    sort_runs(runs, [&](size_t start) { return main_byte(text, start + offset); });
  return runs;
}

// Writes `value` as exactly as many digits as `digits` holds.
inline void write_digits(std::span<uint8_t> digits, uint32_t value) {
  for (size_t i = digits.size(); i-- > 0; value /= 10) digits[i] = '0' + value % 10;
  require(value == 0, "a number has more digits than its run");
}

inline void unpack_run(std::span<uint8_t> digits, Packing packing, ByteReader& side) {
  if (packing == Packing::int_be) {
    uint32_t value = 0;
    for (const uint8_t byte : side.take((digits.size() + 1) / 2)) value = value << 8 | byte;
    return write_digits(digits, value);
  }
  const size_t step = packing == Packing::pair ? 2 : 1;
  if (digits.size() % step != 0) write_digits(digits.first(1), side.byte() - lone_digit_base);
  for (size_t i = digits.size() % step; i < digits.size(); i += step)
    write_digits(digits.subspan(i, step), side.byte());
}

// The high bytes come in the bucket's order, and the low bytes in the order of their high bytes.
// Until its low byte arrives, a four-digit run holds its high byte as its first two digits.
inline void join_split_bucket(Bytes& text, DigitRuns runs, DigitSplit split, ByteReader* sides) {
  const auto high_byte = [&](size_t start) { return text[start] % 16 * 10 + text[start + 1] % 16; };
  for (const uint32_t start : in_stream_order(runs, split_bucket, text, split))
    write_digits({&text[start], 2}, sides[0].byte());
  if (sorts(split)) sort_runs(runs, high_byte);
  for (const uint32_t start : runs)
    write_digits({&text[start], 4}, high_byte(start) << 8 | sides[1].byte());
}

// Puts the digits back in place of the placeholders, for the paper's splits.
inline void join_digits(Bytes& text, std::span<const Bytes> side_streams, DigitSplit split) {
  std::vector<ByteReader> sides;
  for (const Bytes& stream : side_streams) sides.push_back({stream});
  if (split == DigitSplit::raw_digits) {
    for (uint8_t& byte : text)
      if (is_digit(byte)) write_digits({&byte, 1}, sides[0].byte());
  } else if (split != DigitSplit::none) {
    auto all_runs = find_digit_runs(text);
    ByteReader* side = sides.data();
    for (size_t bucket = 0; bucket < bucket_count; ++bucket, ++side) {
      DigitRuns runs = std::move(all_runs[bucket]);
      if (bucket == split_bucket && packs(split)) {
        join_split_bucket(text, std::move(runs), split, side++);
        continue;
      }
      runs = in_stream_order(std::move(runs), bucket, text, split);
      const Packing packing = packs(split) ? buckets[bucket].packing : Packing::raw;
      for (const uint32_t start : runs)
        unpack_run({&text[start], run_length(text, start)}, packing, *side);
    }
  }
  for (const ByteReader& side : sides) require(side.rest.empty(), "a side stream is too long");
}

}  // namespace packscore::stc
