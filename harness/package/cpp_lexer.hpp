// The tokens of C and C++ source, as the preprocessor sees them.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace packscore {

struct Token {
  // A `literal` is a string, a character or a header's name. A `directive` is a whole line of the
  // preprocessor, which only `lex_code` gives.
  enum Kind { word, number, literal, punctuation, directive };

  Kind kind = punctuation;
  std::string text;
  size_t offset = 0;          // of its first byte in the source
  bool spaced = false;        // white space or a comment stood before it
  bool space_counts = false;  // a macro may turn that space into part of a string

  bool operator==(std::string_view other) const { return text == other; }
};
using Tokens = std::vector<Token>;

// The logical lines that hold a token. Any text is taken: a quote with no partner is punctuation.
std::vector<Tokens> lex_lines(std::string_view source);

// The name of a line's directive, such as "include". It is "#" for a lone #, and empty for code.
std::string_view directive_name(const Tokens& line);
bool defines_function_macro(const Tokens& line);

// Sets `space_counts` in the arguments of the macros that these lines define and that make strings.
void mark_spaces_that_count(std::vector<Tokens>& lines);

// Whether a space must stay between two tokens.
bool needs_space(const Token& left, const Token& right);
// A line with no spare white space, and no line end.
std::string line_text(const Tokens& line);

// All lines as one run of tokens, in which each directive is a single token.
Tokens lex_code(std::string_view source);

}  // namespace packscore
