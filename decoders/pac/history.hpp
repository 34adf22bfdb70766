// What a lane remembers of its past, as numbered *fields*.
//
// A context is a set of fields, and its key is a hash of their values. The header lists the sets,
// so an encoder can suit them to text, programs or images with no change to the decoder.
//
// Two periods from the header give the fields a second dimension. A *sample* is a few bytes, such
// as a pixel. A *record* is a row of an image or a table; in text it is the last whole line.
#pragma once

#include <algorithm>

#include "decoders/pac/lanes.hpp"

namespace packscore::pac {

// The numbers are part of the format. b1 is the last byte, b2 the one before, and so on.
constexpr int b1_field = 0, b2_field = 1, b3_field = 2, b4_field = 3, b56_field = 4;
constexpr int word_field = 5;   // the letters since the last byte that was none
constexpr int phase_field = 6;  // the place in a sample
constexpr int b78_field = 7;
constexpr int last_word_field = 8, older_word_field = 9;
constexpr int lane_field = 10;         // keeps a context to one stretch of the block
constexpr int column_field = 11;       // the place in a record or a line
constexpr int above_field = 12;        // the byte in that column of the record before
constexpr int above_next_field = 13;   // one sample further on there
constexpr int above_twice_field = 14;  // two records before
constexpr int followers_field = 15;    // the last two bytes that followed b1
constexpr int skeleton_field = 16;     // the last four bytes, with each word or number as one
constexpr int line_head_field = 17;    // the first byte of this line
constexpr int last_sample_field = 18;  // the byte one sample back
constexpr int plane_field = 19;        // left + above - above left, as in an image
// hints.hpp sets these after it has looked up the contexts, which so see those of the step before.
constexpr int leader_field = 20;   // the byte that the surest hint expects
constexpr int matched_field = 21;  // the byte that the first match expects

constexpr int lower_case_bit = 32, letter_count = 26, last_ascii = 127;
constexpr int word_hash_bits = 24;
// In text, longer lines and later columns count as these.
constexpr int longest_line = 999, last_column = 99;

// It starts as zeros.
struct History {
  int fields[field_count];
  int word, last_word, older_word;  // hashes; `word` is 0 between words
  int skeleton;
  int line_start, last_line_start;  // as steps
  uint16_t followers[byte_values];

  // Takes in the byte before the lane's cursor.
  void advance(const Lanes& lanes, int lane) {
    const uint8_t* next = lanes.cursor(lane);
    const int position = lanes.position(lane), step = lanes.step, last = next[-1];
    followers[next[-2]] = followers[next[-2]] << 8 | last;
    follow_words(last);
    if (last == '\n') {
      last_line_start = line_start;
      line_start = step;
    }

    const bool is_text = lanes.record_period == 1;
    const int sample = lanes.sample_period;
    const int record =
        is_text ? std::min(line_start - last_line_start, longest_line) : lanes.record_period;
    const uint8_t* above = next - record;
    fields[b1_field] = last;
    fields[b2_field] = next[-2];
    fields[b3_field] = next[-3];
    fields[b4_field] = next[-4];
    fields[b56_field] = next[-5] << 8 | next[-6];
    fields[word_field] = word;
    fields[phase_field] = position % sample;
    fields[b78_field] = next[-7] << 8 | next[-8];
    fields[last_word_field] = last_word;
    fields[older_word_field] = older_word;
    fields[lane_field] = lane;
    fields[column_field] = is_text ? std::min(step - line_start, last_column) : position % record;
    fields[above_field] = *above;
    fields[above_next_field] = above[sample];
    fields[above_twice_field] = above[-record];
    fields[followers_field] = followers[last];
    fields[skeleton_field] = skeleton;
    fields[line_head_field] = next[line_start - step];
    fields[last_sample_field] = next[-sample];
    fields[plane_field] = uint8_t(next[-sample] + *above - above[-sample]);
  }

  // Case is ignored, and every byte beyond ASCII is a letter.
  void follow_words(int last) {
    const int folded = last | lower_case_bit;
    const bool is_letter = uint8_t(folded - 'a') < letter_count || last > last_ascii;
    if (!is_letter && word) {
      older_word = last_word;
      last_word = word;
    }
    word = is_letter ? hash(word + folded) >> (64 - word_hash_bits) : 0;
    const int type = is_letter ? 'a' : uint8_t(last - '0') < 10 ? '0' : last;
    if (type != uint8_t(skeleton)) skeleton = skeleton << 8 | type;
  }

  // A key starts as the set itself, and takes in the set's fields from the lowest up.
  [[nodiscard]] uint64_t key_of(int set) const {
    uint64_t key = set;
    for (; set; set &= set - 1) key = hash(key + fields[__builtin_ctz(set)]);
    return hash(key);
  }
};

}  // namespace packscore::pac
