#include "harness/package/cpp_lexer.hpp"

#include <algorithm>
#include <cstdint>
#include <set>

#include "harness/base/text.hpp"

namespace packscore {
namespace {

constexpr std::string_view utf8_signature = "\xef\xbb\xbf";
constexpr size_t max_raw_delimiter = 16;

bool is_decimal_digit(char letter) { return letter >= '0' && letter <= '9'; }
bool is_quote(char letter) { return letter == '"' || letter == '\''; }
bool is_blank(char letter) { return letter == ' ' || (letter >= '\t' && letter <= '\r'); }
bool is_exponent(char letter) { return (letter | 32) == 'e' || (letter | 32) == 'p'; }
bool is_word_letter(char letter) {
  return uint8_t((letter | 32) - 'a') < 26 || is_decimal_digit(letter) || letter == '_' ||
         letter == '$' || uint8_t(letter) > 127;
}

class Lexer {
 public:
  // A backslash at the end of a line joins it to the next before anything else is read.
  explicit Lexer(std::string_view source) : source_(source) {
    for (size_t at = source.starts_with(utf8_signature) ? 3 : 0; at < source.size(); ++at) {
      const size_t next = source[at] == '\\' ? source.find_first_not_of(" \t\r", at + 1) : at;
      if (next != at && next < source.size() && source[next] == '\n') {
        at = next;
        continue;
      }
      text_ += source[at];
      origins_.push_back(at);
    }
    origins_.push_back(source.size());
  }

  std::vector<Tokens> lines() {
    std::vector<Tokens> all(1);
    for (bool spaced = false; at_ < text_.size();) {
      if (peek() == '\n' && !all.back().empty()) all.emplace_back();
      if (skip_space()) {
        spaced = true;
        continue;
      }
      all.back().push_back(take_token(all.back()));
      all.back().back().spaced = spaced;
      spaced = false;
    }
    if (all.back().empty()) all.pop_back();
    return all;
  }

 private:
  [[nodiscard]] char peek(size_t ahead = 0) const {
    return at_ + ahead < text_.size() ? text_[at_ + ahead] : '\n';
  }

  bool skip_space() {
    if (is_blank(peek()))
      ++at_;
    else if (peek() == '/' && peek(1) == '/')
      at_ = std::min(text_.find('\n', at_), text_.size());
    else if (peek() == '/' && peek(1) == '*')
      at_ = std::min(text_.find("*/", at_ + 2), text_.size() - 2) + 2;
    else
      return false;
    return true;
  }

  Token take_token(const Tokens& line) {
    const size_t start = at_;
    const Token::Kind kind = pass_header_name(line) ? Token::literal : pass_token();
    // A literal keeps its own bytes: in a raw string, a backslash joins no lines.
    if (kind != Token::literal) return {kind, text_.substr(start, at_ - start), origins_[start]};
    const size_t first = origins_[start], end = origins_[at_ - 1] + 1;
    return {kind, std::string(source_.substr(first, end - first)), first};
  }

  // A header's name has no escapes, and may hold // or an apostrophe.
  bool pass_header_name(const Tokens& line) {
    if (peek() != '<' && peek() != '"') return false;
    const std::string_view name = directive_name(line);
    const bool included = line.size() == 2 && (name.starts_with("include") || name == "import");
    const bool asked = line.size() > 2 && line.end()[-2].text.starts_with("__has_include");
    if (!included && !asked) return false;
    const size_t end = text_.find_first_of(peek() == '<' ? ">\n" : "\"\n", at_ + 1);
    if (end == std::string::npos || text_[end] == '\n') return false;
    at_ = end + 1;
    return true;
  }

  Token::Kind pass_token() {
    const size_t start = at_;
    if (is_decimal_digit(peek(peek() == '.'))) return pass_number();
    pass_word();
    if (is_quote(peek())) {
      std::string_view prefix = std::string_view(text_).substr(start, at_ - start);
      const bool raw = prefix.ends_with('R') && peek() == '"';
      prefix.remove_suffix(raw);
      const bool known =
          prefix.empty() || prefix == "L" || prefix == "u" || prefix == "U" || prefix == "u8";
      if (known && (raw ? pass_raw_string() : pass_quoted())) {
        pass_word();  // a suffix, as in "text"sv
        return Token::literal;
      }
    }
    return at_ > start ? Token::word : pass_punctuation();
  }

  void pass_word() {
    while (is_word_letter(peek()) || (peek() == '\\' && (peek(1) | 32) == 'u')) ++at_;
  }

  Token::Kind pass_number() {
    while (is_word_letter(peek()) || peek() == '.' || (peek() == '\'' && is_word_letter(peek(1))))
      at_ += is_exponent(peek()) && (peek(1) == '+' || peek(1) == '-') ? 2 : 1;
    return Token::number;
  }

  bool pass_quoted() {
    size_t length = 1;
    while (peek(length) != peek() && peek(length) != '\n') length += peek(length) == '\\' ? 2 : 1;
    if (peek(length) == '\n') return false;
    at_ += length + 1;
    return true;
  }

  bool pass_raw_string() {
    const std::string_view rest = source_.substr(origins_[at_] + 1);
    const size_t delimiter = rest.find('(');
    if (delimiter > max_raw_delimiter) return false;
    const size_t closing = rest.find(")" + std::string(rest.substr(0, delimiter)) + '"');
    if (closing == std::string::npos) return false;
    const size_t last = origins_[at_] + closing + delimiter + 2;
    at_ = std::ranges::upper_bound(origins_, last) - origins_.begin();
    return true;
  }

  Token::Kind pass_punctuation() {
    static const Strings long_ones = split(
        "<=> <<= >>= ->* ... :: -> ++ -- && || << >> == != <= >= += -= *= /= %= &= |= ^= "
        ".* ## %:",
        ' ');
    const char first = peek(), second = peek(1);
    for (const std::string& candidate : long_ones) {
      if (candidate[0] != first || candidate[1] != second) continue;
      if (candidate.size() == 3 && candidate[2] != peek(2)) continue;
      at_ += candidate.size();
      return Token::punctuation;
    }
    ++at_;
    return Token::punctuation;
  }

  std::string_view source_;
  std::string text_;             // the source with its lines joined
  std::vector<size_t> origins_;  // for each byte of `text_`, its place in the source
  size_t at_ = 0;
};

// The macros that apply # to an argument, or that pass it to one which does.
std::set<std::string> string_making_macros(const std::vector<Tokens>& lines) {
  std::set<std::string> names;
  const auto makes_string = [&](const Token& token) {
    return token == "#" || names.contains(token.text);
  };
  for (bool grew = true; grew;) {
    grew = false;
    for (const Tokens& line : lines)
      if (defines_function_macro(line) && std::any_of(line.begin() + 3, line.end(), makes_string))
        grew |= names.insert(line[2].text).second;
  }
  return names;
}

}  // namespace

std::vector<Tokens> lex_lines(std::string_view source) { return Lexer(source).lines(); }

std::string_view directive_name(const Tokens& line) {
  if (line.empty() || (line[0] != "#" && line[0] != "%:")) return {};
  return line.size() > 1 ? std::string_view(line[1].text) : "#";
}

bool defines_function_macro(const Tokens& line) {
  return directive_name(line) == "define" && line.size() > 3 && line[3] == "(" && !line[3].spaced;
}

void mark_spaces_that_count(std::vector<Tokens>& lines) {
  const std::set<std::string> macros = string_making_macros(lines);
  if (macros.empty()) return;
  int depth = 0;
  bool called = false;
  for (Tokens& line : lines) {
    for (size_t i = directive_name(line) == "define" ? 3 : 0; i < line.size(); ++i) {
      Token& token = line[i];
      token.space_counts = depth > 0;
      if (depth > 0 || (called && token == "(")) depth += (token == "(") - (token == ")");
      called = macros.contains(token.text);
    }
  }
}

bool needs_space(const Token& left, const Token& right) {
  if (!right.spaced || right.space_counts) return right.spaced;
  const char last = left.text.back(), first = right.text[0];
  const bool word_follows = is_word_letter(first) || is_quote(first);
  if (word_follows && (is_word_letter(last) || is_quote(last))) return true;
  if (left.kind == Token::number)
    return word_follows || first == '.' || (is_exponent(last) && (first == '+' || first == '-'));
  constexpr std::string_view pairs =
      "++ -- && || << >> -> :: // /* */ == != <= >= += -= *= /= %= &= |= ^= <: :> <% %> %: .* .. "
      "## => >* [[ ";
  return (last == '.' && is_decimal_digit(first)) || contains(pairs, std::string{last, first, ' '});
}

std::string line_text(const Tokens& line) {
  const bool defines = directive_name(line) == "define";
  std::string text;
  for (size_t i = 0; i < line.size(); ++i) {
    // In "#define A (1)" the space tells a value from a parameter list.
    const bool after_macro_name = defines && i == 3 && line[i].spaced;
    if (after_macro_name || (i > 0 && needs_space(line[i - 1], line[i]))) text += ' ';
    text += line[i].text;
  }
  return text;
}

Tokens lex_code(std::string_view source) {
  std::vector<Tokens> lines = lex_lines(source);
  mark_spaces_that_count(lines);
  Tokens code;
  for (Tokens& line : lines) {
    if (directive_name(line).empty())
      code.insert(code.end(), std::move_iterator(line.begin()), std::move_iterator(line.end()));
    else
      code.push_back({Token::directive, line_text(line), line[0].offset});
  }
  return code;
}

}  // namespace packscore
