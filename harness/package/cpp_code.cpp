#include "harness/package/cpp_code.hpp"

#include <algorithm>
#include <utility>

#include "harness/base/text.hpp"

namespace packscore {
namespace {

constexpr std::string_view keywords =
    "alignas alignof and and_eq asm auto bitand bitor bool break case catch char char8_t char16_t "
    "char32_t class co_await co_return co_yield compl concept const const_cast consteval constexpr "
    "constinit continue decltype default delete do double dynamic_cast else enum explicit export "
    "extern false final float for friend goto if inline int long mutable namespace new noexcept "
    "not not_eq nullptr operator or or_eq override private protected public register "
    "reinterpret_cast requires return short signed sizeof static static_assert static_cast struct "
    "switch template this thread_local throw true try typedef typeid typename typeof union "
    "unsigned using virtual void volatile wchar_t while xor xor_eq";

// The bracket that a token is, or else a space.
char bracket_of(const Token& token) {
  const bool bracket = token.kind == Token::punctuation && contains("([{}])", token.text);
  return bracket ? token.text[0] : ' ';
}
bool opens_group(char bracket) { return bracket == '(' || bracket == '[' || bracket == '{'; }
char closer_of(char bracket) { return bracket == '(' ? ')' : char(bracket + 2); }

}  // namespace

Names names_in(std::string_view text) {
  const Strings words = split(text, ' ');
  return {words.begin(), words.end()};
}

Code::Code(Tokens tokens) : tokens_(std::move(tokens)), partners_(size()), names_(size()) {
  static const Names reserved = names_in(keywords);
  match_brackets();
  for (const Token& token : tokens_)
    if (token.kind == Token::directive && token.text.starts_with("#define "))
      note_macro(lex_lines(token.text)[0]);
  for (size_t at = 0; at < size(); ++at) {
    const Token& token = tokens_[at];
    names_[at] = token.kind == Token::word && !token.text.starts_with("__") &&
                 !reserved.contains(token.text) && !is_macro(at);
  }
}

void Code::match_brackets() {
  std::vector<size_t> open;
  for (size_t at = 0; at < size(); ++at) {
    partners_[at] = at;
    const char bracket = bracket_of(tokens_[at]);
    if (bracket == ' ') continue;
    if (opens_group(bracket)) {
      open.push_back(at);
      continue;
    }
    if (open.empty() || closer_of(tokens_[open.back()].text[0]) != bracket)
      throw UnclearCode{"its brackets match only after preprocessing"};
    std::swap(partners_[at], partners_[open.back()]);
    open.pop_back();
  }
  if (!open.empty()) throw UnclearCode{"its brackets match only after preprocessing"};
}

void Code::note_macro(const Tokens& line) {
  const std::string& name = line[2].text;
  bool& wild = macros_[name];
  wild |= defines_function_macro(line);
  int depth = 0;
  for (const Token& token : line) {
    if (token == "##") throw UnclearCode{"the macro " + name + " pastes names together"};
    if (bracket_of(token) != ' ') depth += opens_group(token.text[0]) ? 1 : -1;
    wild |= token == ";" || token == "{" || token == "if" || token == "else" || token == "for" ||
            token == "while" || token == "||" || token == "?" ||
            (&token != &line[2] && macros_.contains(token.text) && macros_.at(token.text));
  }
  if (depth != 0) throw UnclearCode{"the macro " + name + " holds half a pair of brackets"};
}

bool Code::is_any(size_t at, std::string_view choices) const {
  const std::string& text = (*this)[at].text;
  if (text.empty()) return false;
  for (size_t place = choices.find(text); place != std::string_view::npos;
       place = choices.find(text, place + 1)) {
    const size_t end = place + text.size();
    if ((place == 0 || choices[place - 1] == ' ') && (end == choices.size() || choices[end] == ' '))
      return true;
  }
  return false;
}

bool Code::is_wild_macro(size_t at) const { return is_macro(at) && macros_.at(tokens_[at].text); }

size_t Code::after(size_t at) const {
  return at < size() ? std::max(at, partners_[at]) + 1 : size();
}

size_t Code::find(size_t at, std::string_view choices) const {
  while (at < size() && partners_[at] >= at && !is_any(at, choices)) at = after(at);
  return at;
}

size_t Code::after_angles(size_t at) const {
  if ((*this)[at] != "<") return at;
  int depth = 0;
  for (size_t end = at; (end = find(end, "< > >> ;")) < size(); ++end) {
    if (!is_any(end, "< > >>")) break;
    depth += tokens_[end] == "<" ? 1 : -int(tokens_[end].text.size());
    if (depth <= 0) return end + 1;
  }
  return at;
}

size_t Code::after_attributes(size_t at) const {
  for (;;) {
    if ((*this)[at] == "[" && (*this)[at + 1] == "[")
      at = after(at);
    else if (is_any(at, "__attribute__ alignas _Pragma"))
      at = after(at + 1);
    else
      return at;
  }
}

bool Code::erase(TokenRange range) {
  int conditions = 0;
  for (size_t at = range.begin; at < range.end; ++at) {
    const std::string& text = tokens_[at].text;
    if (tokens_[at].kind != Token::directive || text.starts_with("#pragma GCC unroll")) continue;
    if (text.starts_with("#if"))
      ++conditions;
    else if (conditions > 0 && (text.starts_with("#el") || text.starts_with("#endif")))
      conditions -= text.starts_with("#endif");
    else
      return false;
  }
  for (size_t at = range.begin; conditions == 0 && at < range.end; ++at) edits_[at] = "";
  return conditions == 0;
}

Code Code::edited() const {
  Tokens tokens;
  // Tokens that were not neighbours may need a space between them.
  bool parted = false;
  const auto append = [&](Token token) {
    token.spaced |= std::exchange(parted, false);
    tokens.push_back(std::move(token));
  };
  for (size_t at = 0; at < size(); ++at) {
    const auto edit = edits_.find(at);
    if (edit == edits_.end()) {
      append(tokens_[at]);
      continue;
    }
    parted = true;
    if (!edit->second.empty())
      for (Token& token : lex_code(edit->second)) append(std::move(token));
    parted = true;
  }
  return Code(std::move(tokens));
}

std::string Code::text(TokenRange range) const {
  std::string out;
  for (size_t at = range.begin; at < range.end; ++at) {
    const Token& token = tokens_[at];
    const bool line_start = out.empty() || out.ends_with('\n');
    if (token.kind == Token::directive) {
      out += (line_start ? "" : "\n") + token.text + '\n';
      continue;
    }
    if (!line_start && needs_space(tokens_[at - 1], token)) out += ' ';
    out += token.text;
  }
  return out;
}

}  // namespace packscore
