// x3's window search and parse as the paper lists them, with no thought for speed.
#pragma once

#include <algorithm>
#include <array>
#include <set>

#include "compressors/x3/parser.hpp"

namespace packscore::x3::plain {

// Entry l is how often the l bytes at `position` start again in the window.
using Occurrences = std::array<uint32_t, max_fragment_bytes + 1>;

inline Occurrences count_occurrences(ByteSpan input, size_t position, size_t window_bytes) {
  const auto at = [&](size_t place) { return place < input.size() ? input[place] : 0; };
  Occurrences counts{};
  for (size_t start = position + 1; start + max_fragment_bytes < position + window_bytes; ++start)
    for (size_t i = 0; i < max_fragment_bytes && at(position + i) == at(start + i); ++i)
      ++counts[i + 1];
  return counts;
}

class Parser {
 public:
  Parser(ByteSpan input, const ParseOptions& options) : input_(input), options_(options) {}

  // Each fragment's length, negated if the fragment is new.
  std::vector<int> parse() {
    std::vector<int> steps;
    for (size_t position = 0; position < input_.size(); position += std::abs(steps.back())) {
      const int known = query_dictionary(position);
      const int found = search_in_window(position);
      const int worth = !options_.prefer_dictionary || known < 2 ? known
                        : known < 5                              ? 2 * known
                                                                 : 99;
      if (worth >= found) {
        steps.push_back(known);
        continue;
      }
      const int length = std::min<int>(found, input_.size() - position);
      dictionary_.emplace(input_.begin() + position, input_.begin() + position + length);
      steps.push_back(-length);
    }
    return steps;
  }

 private:
  [[nodiscard]] int query_dictionary(size_t position) const {
    for (int length = max_fragment_bytes; length > 0; --length)
      if (position + length <= input_.size() &&
          dictionary_.contains({input_.begin() + position, input_.begin() + position + length}))
        return length;
    return 0;
  }

  [[nodiscard]] bool allowed(size_t position, int length) const {
    if (length >= 3 && query_dictionary(position + length - 1) * int(options_.lookahead) > length)
      return false;
    for (int offset = 1; options_.lookahead_inner > 0 && offset < length; ++offset)
      if ((query_dictionary(position + offset) - offset) * int(options_.lookahead_inner) > length)
        return false;
    return true;
  }

  [[nodiscard]] int search_in_window(size_t position) const {
    const Occurrences counts = count_occurrences(input_, position, options_.window_bytes);
    for (uint32_t matches = options_.matches; matches > 0; --matches)
      for (int length = max_fragment_bytes; length > 0; --length)
        if (counts[length] > matches && allowed(position, length)) return length;
    return 1;
  }

  ByteSpan input_;
  ParseOptions options_;
  std::set<std::string> dictionary_;
};

}  // namespace packscore::x3::plain
