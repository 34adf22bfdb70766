#include "compressors/x3/parser.hpp"

#include <algorithm>
#include <array>

namespace packscore::x3 {
namespace {

// What a dictionary match of this length counts as when the dictionary is preferred.
uint32_t preferred_length(uint32_t length) {
  constexpr std::array<uint32_t, 5> counts_as{0, 1, 4, 6, 8};
  return length < counts_as.size() ? counts_as[length] : max_fragment_bytes;
}

}  // namespace

uint32_t Parser::match_length_at(uint32_t offset) const {
  const size_t start = std::min(position_ + offset, input_.size());
  return dictionary_.longest_match(input_.subspan(start)).length;
}

// The two look-ahead rules: a fragment must not cut into a good match that starts inside it.
bool Parser::breaks_future_match(uint32_t length) const {
  if (options_.lookahead > 0 && length >= 3 &&
      match_length_at(length - 1) * options_.lookahead > length) {
    return true;
  }
  for (uint32_t offset = 1; options_.lookahead_inner > 0 && offset < length; ++offset) {
    const uint32_t match_length = match_length_at(offset);
    if (match_length > offset && (match_length - offset) * options_.lookahead_inner > length) {
      return true;
    }
  }
  return false;
}

// The length that Algorithm 2 returns if that is above `length_to_beat`, and otherwise 0.
//
// Counts fall as lengths grow, and length 1 is always allowed. So the algorithm's outer loop
// stops at the first m that the first byte's count exceeds, and only that m need be tried.
uint32_t Parser::search_in_window(uint32_t length_to_beat) const {
  uint32_t best = length_to_beat == 0 ? 1 : 0;
  const uint32_t times = std::min(options_.matches + 1, window_.first_byte_count());
  if (times < 2) {
    return best;
  }
  for (uint32_t length = std::max(length_to_beat + 1, 2U);
       length <= max_fragment_bytes && window_.may_occur(length, times); ++length) {
    if (breaks_future_match(length)) {
      continue;
    }
    if (!window_.occurs(length, times)) {
      break;
    }
    best = length;
  }
  return best;
}

Step Parser::next() {
  const ByteSpan rest = input_.subspan(position_);
  window_.advance_to(position_);
  Step step{dictionary_.longest_match(rest), false};
  const uint32_t length = search_in_window(
      options_.prefer_dictionary ? preferred_length(step.fragment.length) : step.fragment.length);
  if (length > 0) {
    const ByteSpan fragment = rest.first(std::min<size_t>(length, rest.size()));
    step = {{static_cast<uint32_t>(dictionary_.fragments.size()),
             static_cast<uint32_t>(fragment.size())},
            true};
    dictionary_.add(fragment);
  }
  position_ += step.fragment.length;
  return step;
}

}  // namespace packscore::x3
