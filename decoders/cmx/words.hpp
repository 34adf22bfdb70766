// The past as words, sentences and lines. It knows no word of any language.
#pragma once

#include "decoders/cmx/hash.hpp"

namespace packscore::cmx {

constexpr int lower_case_bit = 32, letter_count = 26, last_ascii = 127;
constexpr int stem_letters = 4;  // a word that has no more is *short*
constexpr int neighbour_bits = 18;

// It starts as zeros. A word is a hash of its letters, without regard to case.
struct Words {
  Key word;                     // so far; between words, the last byte
  Key words[4];                 // the finished ones, the newest first
  int letters;                  // of the word so far
  bool capital;                 // whether the latest word starts with one
  Key stem, last_stem;          // the first letters of this word and of the last
  Key spelling, last_spelling;  // trails of their letters
  Key long_words[2], capital_word;
  Key short_words;    // a trail with two bytes for each
  Key shapes;         // a trail of the words' lengths and capitals
  Key gap, last_gap;  // trails of what lies between words
  Key token;          // a hash of the bytes since the last white space
  Key folded;         // a trail in lower case, with one space for each run of white space
  Key skeleton;       // a trail with one byte for each run of letters or of digits
  Key digits, punctuation, brackets;  // trails; the last, of those that are open
  bool quoted;
  Key sentence_word;  // its first
  int sentence_words;
  // By a word's top bits, the words that last came before it and after it. Words that have the same
  // neighbours are often the same part of speech.
  Key neighbours[1 << neighbour_bits][2];

  int line_start, last_line_start, column;
  int head, indent;  // the line's first byte that is not white space, and its column
  Key heads;         // a trail, of the lines before
  Key line_word;     // its first

  Key* neighbours_of(Key of) { return neighbours[of >> (64 - neighbour_bits)]; }

  // Every byte beyond ASCII is a letter.
  void follow_words(int last) {
    const int lower = last | lower_case_bit;
    const bool is_letter = uint8_t(lower - 'a') < letter_count || last > last_ascii;
    const int plain = is_letter ? lower : last == '\n' || last == '\t' || last == '\r' ? ' ' : last;
    const int type = is_letter ? last < 'a' ? 'A' : 'a' : uint8_t(last - '0') < 10 ? '0' : last;
    if (plain != ' ' || uint8_t(folded) != ' ') push(folded, plain);
    if (type != uint8_t(skeleton)) push(skeleton, type);
    if (type == '0' || uint8_t(digits)) push(digits, type == '0' ? last : 0);
    token = last > ' ' ? hash(token, last) : last;
    if (is_letter) {
      if (!letters) {
        last_gap = gap;
        word = gap = spelling = 0;
        capital = last < 'a';
      }
      word = hash(word, lower);
      push(spelling, lower);
      if (++letters <= stem_letters) stem = word;
      return;
    }
    if (letters) end_word();
    word = plain;
    push(gap, plain);
    if (type != '0' && plain != ' ') push(punctuation, last);
    if (last == '.' || last == '?' || last == '!') sentence_word = sentence_words = 0;
    if (last == '(' || last == '[' || last == '{' || last == '<' || last == '`')
      push(brackets, last);
    if (last == ')' || last == ']' || last == '}' || last == '>' ||
        (last == '\'' && uint8_t(brackets) == '`'))
      brackets >>= 8;
    quoted ^= last == '"';
  }

  void end_word() {
    neighbours_of(word)[0] = *words;
    neighbours_of(*words)[1] = word;
    for (int i = 3; i; --i) words[i] = words[i - 1];
    *words = word;
    last_stem = stem;
    last_spelling = spelling;
    if (letters > stem_letters) {
      long_words[1] = *long_words;
      *long_words = word;
    } else {
      short_words = short_words << 16 | word >> 48;
    }
    if (capital) capital_word = word;
    if (!sentence_words++) sentence_word = word;
    if (!line_word) line_word = word;
    push(shapes, std::min(letters, 7) * 2 + capital);
    letters = 0;
  }

  void follow_lines(int last, int position) {
    if (last == '\n') {
      last_line_start = line_start;
      line_start = position;
      push(heads, head);
      line_word = head = 0;
    }
    column = position - line_start;
    if (!head && last > ' ') {
      head = last;
      indent = column;
    }
  }
};

}  // namespace packscore::cmx
