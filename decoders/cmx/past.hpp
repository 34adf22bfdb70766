// What is known of the bytes so far, whatever their kind: the last ones, what followed them before,
// and earlier strings that end as they do.
#pragma once

#include "decoders/cmx/words.hpp"

namespace packscore::cmx {

// Matches are found by the last 12, 24, 6 and 4 bytes, and by the last three words.
constexpr int match_count = 5, match_key_bytes[] = {12, 24, 6, 4, 0};
// The first two last until over half of their last 16 bytes were wrong. The others end at a miss.
constexpr int lasting_matches = 2, most_misses = 8, longest_compared = 64;
// The first three give way only to a longer one, and the others to any newer one.
constexpr int longest_kept_matches = 3;
constexpr int follower_bits = 18;

// An earlier string that ends as the past does.
struct Match {
  int source;  // the position of the byte that it expects, or 0 for none
  int length;  // of the bytes that have agreed since the last miss
  uint16_t misses;
};

struct Past : Words {
  uint8_t* text;  // the block so far, with zeros on both sides
  int* endings;   // [ending_count]: where the bytes with some hash last ended
  Key ending_count;
  int position;   // of the next byte
  uint8_t* next;  // the same, in `text`
  Key bytes;      // a trail
  Match matches[match_count];
  // For the last 1, 2 and 3 bytes, a trail of the bytes that followed them.
  Key followers[1 << follower_bits], *followed[3];
  int last_seen[256], distance;  // from the last byte back to the same value

  // Takes in the byte before `position`.
  void advance() {
    next = text + position;
    const int last = next[-1];
    push(bytes, last);
    for (int i = 0; i < 3; ++i) {
      if (position) push(*followed[i], last);
      followed[i] = followers + (hash(newest(bytes, i + 1), i) >> (64 - follower_bits));
    }
    distance = position - last_seen[last];
    last_seen[last] = position;
    follow_words(last);
    follow_lines(last, position);
    for (int i = 0; i < match_count; ++i) follow_match(i, last);
  }

  void follow_match(int i, int last) {
    Match& match = matches[i];
    if (match.source) {
      const bool miss = text[match.source++] != last;
      match.misses += match.misses + miss;
      match.length = miss ? 0 : match.length + 1;
      if (__builtin_popcount(match.misses) > (i < lasting_matches) * most_misses) match = {};
    }
    const int key_bytes = match_key_bytes[i];
    Key key = key_bytes ? i : hash(hash(word, words[0]), words[1]);
    for (int back = 1; back <= key_bytes; ++back) key = hash(key, next[-back]);
    int& ending = endings[key % ending_count];
    // Another match may have just left this very position in the table.
    if (ending && ending < position && ending != match.source) {
      int length = 0;
      while (length < longest_compared && text[ending - length - 1] == next[-length - 1]) ++length;
      if (length >= key_bytes && (i >= longest_kept_matches || length >= match.length))
        match = {ending, length, 0};
    }
    ending = position;
  }

  // 256 + the byte that a match expects, or 0.
  [[nodiscard]] int expected(int i) const {
    return matches[i].source ? 256 + text[matches[i].source] : 0;
  }
};

}  // namespace packscore::cmx
