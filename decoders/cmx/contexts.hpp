// The contexts of each kind of data, and what chooses the mixers' weights for it.
//
// The lists are part of the format, in their order. They were tuned on the Calgary corpus.
#pragma once

#include "decoders/cmx/past.hpp"
#include "decoders/cmx/plan.hpp"

namespace packscore::cmx {

constexpr int max_contexts = 80, max_mixers = 24;
// The list of every kind but images starts with so many orders, each longer than the one before.
constexpr int order_count = 9;
// How sure each of a *group* of contexts is, chooses one mixer's weights.
constexpr int group_size = 6, max_groups = 6;

// An image's context reaches so many rows up. In a row, the current column is at this bit.
constexpr int image_rows = 9, centre_bit = 16;
// The squares of the radii of the half discs of pixels that are contexts.
constexpr int disc_sizes[] = {1, 2, 4, 5, 8, 10, 13, 17, 20, 26, 36, 50, 72};

struct Contexts : Past {
  Segment segment;
  int offset;  // of the next byte in its segment
  Key keys[max_contexts];
  int key_count;
  int groups[max_groups], group_count;  // the first context of each
  Key choices[max_mixers];              // one for each mixer
  int choice_count;
  Key rows[image_rows];

  void add(Key first, Key second = 0, Key third = 0) {
    keys[key_count] = hash(hash(hash(key_count, first), second), third);
    ++key_count;
  }
  void start_group() { groups[group_count++] = key_count; }
  void choose(Key choice) { choices[choice_count++] = choice; }

  // `partial` is a 1, and then the `known` bits of the next byte.
  void make_keys(int partial, int known) {
    key_count = group_count = 0;
    if (segment.kind == image_kind) return add_image(partial, known);
    add_common();
    if (segment.kind == text_kind) return add_text();
    for (int back = 1; back <= 8; ++back) add(next[-back], offset % (back > 4 ? 2 : 4));
    if (segment.kind == records_kind) add_records();
  }

  void add_common() {
    const int last = next[-1], likeliest = expected(expected(0) ? 0 : expected(2) ? 2 : 3);
    add(0);
    add(last);
    start_group();
    for (const int order : {2, 3, 4, 5, 6, 8}) add(newest(bytes, order));
    add(bytes, next[-9], next[-10] << 8 | next[-11]);
    add(bytes & 0xff00);
    add(bytes & 0xffff00);
    add(bytes & 0xff00ff);
    add(bytes & 0xffff0000);
    add(newest(*followed[0], 4), last);
    add(newest(*followed[1], 1), newest(bytes, 2));
    add(newest(*followed[0], 1), newest(*followed[1], 1), newest(*followed[2], 1));
    add(likeliest, level(matches->length) / 2);
    add(expected(2), expected(3), expected(4));
    start_group();
    for (const Key* trail : followed) add(newest(*trail, 2), last);
    add(likeliest, last);
    add(newest(skeleton, 4));
    add(level(distance), last);
    if (segment.kind == text_kind) start_group();
    add(word, last);
    add(word, *words);
  }

  void add_text() {
    const int last = next[-1], last_length = line_start - last_line_start;
    const auto above = [&](int ahead) {
      return column + ahead < last_length ? next[ahead - last_length] : 0;
    };
    add(word, words[0], words[1]);
    add(word, words[1]);
    add(word, newest(last_spelling, 3));
    add(word, *long_words);
    add(word, words[2]);
    add(word, words[3]);
    add(word, words[0], words[2]);
    add(word, last_stem);
    add(word, newest(last_spelling, 2), words[1]);
    add(word, long_words[1]);
    add(word, newest(short_words, 2));
    add(word, newest(short_words, 4));
    add(word, capital_word);
    add(word, sentence_word);
    add(word, newest(punctuation, 1), std::min(sentence_words, 3));
    add(word, gap, last_gap);
    add(word, head);
    add(word, line_word);
    add(word, neighbours_of(*words)[0]);
    add(word, neighbours_of(*words)[1]);
    add(word, newest(shapes, 3));
    add(word, position / 2048);
    add(word, column / 2);
    add(word, newest(brackets, 2));
    add(token);
    add(newest(folded, 3));
    add(newest(folded, 7));
    add(skeleton);
    add(newest(skeleton, 6), std::min(letters, 8));
    add(column, last == ' ');
    start_group();
    add(word + *words, gap, last_gap);
    add(newest(folded, 5));
    add(column, above(0));
    add(last, above(0), above(1));
    add(newest(brackets, 1), quoted, newest(skeleton, 2));
    add(column - last_length, newest(skeleton, 2));
    add(head, newest(heads, 2), newest(skeleton, 2));
    add(head ? 0 : column - indent, head ? last : uint8_t(punctuation), newest(heads, 1));
    add(digits, newest(skeleton, 1));
    add(newest(digits, 2), *words, last);
    add(newest(punctuation, 3), newest(skeleton, 1));
    add(newest(spelling, 2), letters, last);
    add(*words, gap, letters);
    add(newest(skeleton, 1), sentence_words, newest(punctuation, 1));
    add(newest(spelling, 3), newest(last_spelling, 1), last);
    add(line_word, newest(skeleton, 4));
  }

  // Tables and machine code.
  void add_records() {
    const int last = next[-1], odd = offset % 2, phase = offset % 4, width = segment.width;
    const uint8_t* above = next - width;
    for (int back = 2; back < 6; ++back) {
      add(last, next[-back - 1], odd);
      add(next[-back], next[-back - 1], odd);
    }
    add(next[-4], next[-8], phase);
    add(next[-4] << 8 | next[-8], next[-12], phase);
    for (const Key mask : {0xff00ff00ull, 0xf0f0f0f0ull, 0xffff0000ffffull, 0xff00ff00ff00ull,
                           0xff00ff00ff00ffull, 0xffff00ffull, 0xffffff00ull, 0xe0e0e0e0e0e0ull})
      add(bytes & mask, odd);
    add(offset % width, last);
    add(uint8_t(2 * *above - above[-width]), uint8_t(last - above[-1]));
    add(next[-distance], distance);
    add(offset / 256, odd);
    add(offset / 1024, last);
    start_group();
    add(newest(bytes, 2), phase);
    add(bytes & 0xf1f8f1f8, odd);
    add(newest(*followed[1], 4), odd);
    add(offset % width, *above);
    add(offset % width, *above, above[-width]);
    add(last, *above, above[1]);
    add_opcodes(odd);
  }

  // Where instructions are made of 16-bit words, those that are not small numbers are opcodes.
  void add_opcodes(int odd) {
    Key opcodes = 0;  // a trail of the last four
    int place = 0;    // how far back the last one is, and any byte of this word
    for (int back = 38 + odd; back > 1; back -= 2) {
      if (uint8_t(next[-back] + 16) < 32) continue;
      push(opcodes, next[-back]);
      push(opcodes, next[1 - back]);
      place = back << 8 | odd * next[-1];
    }
    start_group();
    for (const int length : {2, 4, 6, 8}) add(newest(opcodes, length), place);
    add(opcodes & 0xff00ff00ff00, place);
    add(opcodes & 0xffff0000, place);
    add(opcodes & 63, place);
    add(newest(opcodes, 4), place, newest(bytes, 2));
  }

  // The pixels of a row, from `left` of the current column to `right` of it.
  [[nodiscard]] Key pixels(int up, int left, int right) const {
    return rows[up] >> (centre_bit - right) & ((2ull << (left + right)) - 1);
  }

  // A hash of so many pixels of this row, and of a box in the rows above.
  [[nodiscard]] Key box(int before, int height, int left, int right) const {
    Key key = pixels(0, before, 0);
    for (int up = 1; up <= height; ++up) key = hash(key, pixels(up, left, right));
    return key;
  }

  [[nodiscard]] int ink(int height, int reach) const {
    int count = 0;
    for (int up = 0; up <= height; ++up) count += __builtin_popcountll(pixels(up, reach, reach));
    return count;
  }

  // Each pixel has keys of its own.
  void add_image(int partial, int known) {
    const int width = segment.width, across = offset % width;
    *rows = ((bytes - 1) << known) + partial;
    *rows <<= centre_bit + 1;
    for (int up = 1; up < image_rows; ++up) {
      for (int i = -3; i <= 3; ++i) push(rows[up], next[i - up * width]);
      rows[up] = rows[up] << 8 >> (23 - known);
    }
    for (const int size : disc_sizes) {
      Key key = 0;
      for (int up = 0, reach = image_rows; up * up <= size; ++up) {
        while (reach * reach + up * up > size) --reach;
        key = hash(key, pixels(up, reach, reach));
      }
      if (key_count % group_size == 1) start_group();
      add(key);
    }
    start_group();
    add(box(12, 0, 0, 0));
    add(box(1, 8, 0, 0));
    add(box(6, 1, 6, 6));
    add(box(2, 8, 1, 1));
    add(box(14, 1, 12, 12));
    add(box(7, 2, 7, 7));
    add(box(1, 5, 1, 1));
    add(box(1, 2, 0, 6));
    add(box(0, 4, 0, 2));
    add(box(3, 4, 3, 0));
    add(box(24, 1, 1, 1));
    add(keys[0], ink(2, 2));
    add(keys[1], ink(4, 4));
    add(keys[1], ink(8, 12) / 4);
    add(keys[1], ink(1, 14), ink(0, 16));
    add(ink(3, 3), ink(1, 2), ink(0, 4));
    add(keys[0], across, known);
    add(keys[1], offset / width);
    add(keys[2], across / 4, offset / width / 32);
  }

  // The choices that only one kind has. `default` uses just the first few.
  void choose_by_kind(int partial, int known) {
    if (segment.kind == image_kind) {
      choose(keys[2]);
      choose(pixels(0, 8, 0));
      choose(pixels(1, 4, 4));
      choose(box(1, 4, 0, 0));
      choose(offset % segment.width / 4);
      return;
    }
    choose(partial);
    choose(next[-1]);
    if (segment.kind == text_kind) {
      choose((std::min(letters, 7) * 8 + known) * 2 + capital);
      choose(hash(newest(skeleton, 3), !known));
      choose(std::min(column, 90) * 2 + (next[-1] == ' '));
      choose(uint8_t(punctuation) * 3 + std::min(letters, 2));
      choose(head);
      choose(letters ? 0 : *words);
    } else {
      choose(offset % 4 * 8 + known);
      choose(offset % 4 * 256 + partial);
      choose(offset % 2 * 256 + next[-2 - offset % 2]);
      choose(next[-3]);
      choose(next[-4]);
    }
    choose(next[-2]);
  }
};

}  // namespace packscore::cmx
