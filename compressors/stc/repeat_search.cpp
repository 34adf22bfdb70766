#include "compressors/stc/repeat_search.hpp"

#include <algorithm>
#include <cstring>

namespace packscore::stc {
namespace {

// A listed repeat costs more bytes than the count coder spends on one. These limits keep the list
// to a few dozen repeats, and one more for each 64 KiB.
constexpr size_t least_repeat_bytes = 1024;
constexpr size_t remainder_share = 32;
constexpr size_t free_repeats = 32, bytes_per_repeat = 64 << 10;
constexpr int hash_bits = 18;

// Of 32 bytes, read one at a time so that byte order cannot change an archive.
uint32_t hash_at(const uint8_t* bytes) {
  uint32_t hash = 0;
  for (uint32_t i = 0; i < 32; ++i) hash += bytes[i] * (i * i * i * 0x9e3779b1 + 0x85ebca6b);
  return hash * 0x9e3779b1 >> (32 - hash_bits);
}

}  // namespace

Deduplicated take_out_repeats(ByteSpan raw) {
  // The first occurrence is kept, as a self-similar string repeats most from its start.
  constexpr uint32_t unseen = -1;
  std::vector<uint32_t> first_seen(1 << hash_bits, unseen);
  Deduplicated result;
  size_t gap = 0;
  for (size_t position = 0; position < raw.size();) {
    if (result.remainder.size() > raw.size() / remainder_share ||
        result.repeats.size() > free_repeats + raw.size() / bytes_per_repeat)
      return {};
    const ByteSpan rest = raw.subspan(position);
    if (rest.size() >= least_repeat_bytes) {
      uint32_t& first = first_seen[hash_at(rest.data())];
      if (first == unseen) {
        first = position;
      } else if (std::memcmp(&raw[first], rest.data(), least_repeat_bytes) == 0) {
        const size_t length =
            std::mismatch(rest.begin(), rest.end(), &raw[first]).first - rest.begin();
        result.repeats.push_back({gap, length, position - first});
        position += length;
        gap = 0;
        continue;
      }
    }
    result.remainder.push_back(raw[position++]);
    ++gap;
  }
  return result;
}

}  // namespace packscore::stc
