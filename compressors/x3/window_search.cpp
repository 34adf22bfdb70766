#include "compressors/x3/window_search.hpp"

#include <algorithm>
#include <bit>
#include <cstring>

namespace packscore::x3 {
namespace {

using Words = std::array<uint64_t, 2>;

// For each length, ones over the first bytes of 16.
constexpr auto gram_masks = [] {
  std::array<Words, sizeof(Words) + 1> masks{};
  std::array<uint8_t, sizeof(Words)> bytes{};
  for (size_t length = 1; length < masks.size(); ++length) {
    bytes[length - 1] = 255;
    masks[length] = std::bit_cast<Words>(bytes);
  }
  return masks;
}();

// The hash decides only how fast an answer comes, so byte order cannot change an archive.
uint64_t hash_gram(const uint8_t* gram, size_t length) {
  Words words;
  std::memcpy(words.data(), gram, sizeof words);
  const Words& mask = gram_masks[length];
  return ((words[0] & mask[0]) + std::rotl((words[1] & mask[1]) * hash_factor, 32)) * hash_factor;
}

}  // namespace

WindowSearch::WindowSearch(ByteSpan input, size_t window_bytes)
    : input_(input),
      reach_bytes_(std::max<size_t>(window_bytes, max_fragment_bytes + 1) - max_fragment_bytes),
      ring_size_(std::bit_ceil(reach_bytes_ + max_fragment_bytes)),
      hash_shift_(std::countl_zero(uint64_t{ring_size_}) + 1),
      tail_start_(input.size() - std::min<size_t>(input.size(), max_fragment_bytes)),
      heads_(ring_size_ * gram_bytes.size()),
      ring_(ring_size_ * gram_bytes.size()) {
  std::ranges::copy(input.subspan(tail_start_), tail_.begin());
  for (size_t start = 1; start < reach_bytes_; ++start) {
    ++byte_counts_[*bytes_at(start)];
  }
}

// The 32 bytes from the result on can always be read.
const uint8_t* WindowSearch::bytes_at(size_t position) const {
  return position < tail_start_
             ? &input_[position]
             : &tail_[std::min<size_t>(position - tail_start_, max_fragment_bytes)];
}

size_t WindowSearch::level_for(uint32_t length) {
  size_t level = 0;
  while (level + 1 < gram_bytes.size() && gram_bytes[level + 1] <= length) {
    ++level;
  }
  return level;
}

inline size_t WindowSearch::head_slot(size_t level, const uint8_t* gram) const {
  return (hash_gram(gram, gram_bytes[level]) >> hash_shift_) * gram_bytes.size() + level;
}

size_t WindowSearch::ring_slot(size_t level, size_t position) const {
  return (position & (ring_size_ - 1)) * gram_bytes.size() + level;
}

WindowSearch::Chain WindowSearch::chain_at(size_t level, size_t position) const {
  const Link& head = heads_[head_slot(level, bytes_at(position))];
  return {head.position, head.number - ring_[ring_slot(level, position)].number};
}

inline void WindowSearch::insert(size_t position) {
  // A local copy, which the stores below cannot alias, is loaded once for all the grams.
  std::array<uint8_t, sizeof(Words)> gram{};
  std::memcpy(gram.data(), bytes_at(position), gram.size());
#pragma GCC unroll 8
  for (size_t level = 0; level < gram_bytes.size(); ++level) {
    Link& head = heads_[head_slot(level, gram.data())];
    const uint32_t number = head.number + 1;
    ring_[ring_slot(level, position)] = {head.position, number};
    head = {uint32_t(position), number};
  }
}

void WindowSearch::advance_to(size_t position) {
  for (; position_ < position; ++position_) {
    ++byte_counts_[*bytes_at(position_ + reach_bytes_)];
    --byte_counts_[*bytes_at(position_ + 1)];
  }
  // A gram from inside a fragment lies up to 32 bytes past the last start that counts.
  for (; inserted_ < position + reach_bytes_ + max_fragment_bytes; ++inserted_) {
    insert(inserted_);
  }
}

bool WindowSearch::may_occur(uint32_t length, uint32_t times) const {
  const size_t level = level_for(length);
  return chain_at(level, position_ + length - gram_bytes[level]).links >= times;
}

bool WindowSearch::occurs(uint32_t length, uint32_t times) const {
  const size_t level = level_for(length);
  size_t offset = 0;
  Chain rarest = chain_at(level, position_);
  for (size_t next = 1; next + gram_bytes[level] <= length; ++next) {
    if (const Chain chain = chain_at(level, position_ + next); chain.links < rarest.links) {
      rarest = chain;
      offset = next;
    }
  }
  const uint8_t* fragment = bytes_at(position_);
  size_t link = rarest.newest;
  for (uint32_t left = rarest.links; times > 0 && left >= times; --left) {
    const size_t start = link - offset;
    if (start < position_ + reach_bytes_ && std::memcmp(fragment, bytes_at(start), length) == 0) {
      --times;
    }
    link = ring_[ring_slot(level, link)].position;
  }
  return times == 0;
}

}  // namespace packscore::x3
