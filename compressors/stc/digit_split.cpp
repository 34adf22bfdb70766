#include "compressors/stc/digit_split.hpp"

namespace packscore::stc {
namespace {

uint32_t value_of(ByteSpan digits) {
  uint32_t value = 0;
  for (const uint8_t digit : digits) value = value * 10 + (digit - '0');
  return value;
}

void pack_run(ByteSpan digits, Packing packing, Bytes& side) {
  if (packing == Packing::int_be) {
    const uint32_t value = value_of(digits);
    for (size_t byte = (digits.size() + 1) / 2; byte-- > 0;) side.push_back(value >> 8 * byte);
    return;
  }
  const size_t step = packing == Packing::pair ? 2 : 1;
  if (digits.size() % step != 0) side.push_back(100 + value_of(digits.first(1)));
  for (size_t i = digits.size() % step; i < digits.size(); i += step)
    side.push_back(value_of(digits.subspan(i, step)));
}

void pack_split_bucket(ByteSpan text, DigitRuns runs, DigitSplit split, Bytes& high, Bytes& low) {
  const auto value = [&](size_t start) { return value_of(text.subspan(start, 4)); };
  const auto high_byte = [&](size_t start) { return value(start) >> 8; };
  for (const uint32_t start : in_stream_order(runs, split_bucket, text, split))
    high.push_back(high_byte(start));
  if (sorts(split)) sort_runs(runs, high_byte);
  for (const uint32_t start : runs) low.push_back(value(start));
}

}  // namespace

Bytes main_stream(ByteSpan text) {
  Bytes main(text.size());
  std::ranges::transform(text, main.begin(),
                         [](uint8_t byte) { return is_digit(byte) ? placeholder : byte; });
  return main;
}

std::vector<Bytes> side_streams(ByteSpan text, DigitSplit split) {
  std::vector<Bytes> sides(side_stream_count(split));
  if (split == DigitSplit::none) return sides;
  if (split == DigitSplit::raw_digits) {
    for (const uint8_t byte : text)
      if (is_digit(byte)) sides[0].push_back(byte - '0');
    return sides;
  }
  auto all_runs = find_digit_runs(text);
  for (size_t bucket = 0, side = 0; bucket < bucket_count; ++bucket, ++side) {
    DigitRuns runs = std::move(all_runs[bucket]);
    if (bucket == split_bucket && packs(split)) {
      pack_split_bucket(text, std::move(runs), split, sides[side], sides[side + 1]);
      ++side;
      continue;
    }
    runs = in_stream_order(std::move(runs), bucket, text, split);
    const Packing packing = packs(split) ? buckets[bucket].packing : Packing::raw;
    for (const uint32_t start : runs)
      pack_run(text.subspan(start, run_length(text, start)), packing, sides[side]);
  }
  return sides;
}

std::vector<std::string> component_names(DigitSplit split) {
  if (split == DigitSplit::none) return {"main"};
  if (side_stream_count(split) == 1) return {"main", "digits"};
  std::vector<std::string> names{"main"};
  for (size_t bucket = 0; bucket < bucket_count; ++bucket) {
    const std::string name = std::to_string(bucket + 1);
    if (bucket == split_bucket && packs(split)) {
      names.insert(names.end(), {name + "-high", name + "-low"});
    } else {
      names.push_back(name);
    }
  }
  return names;
}

}  // namespace packscore::stc
