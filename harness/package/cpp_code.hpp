// A C++ file as tokens whose brackets are matched, for the packer's passes to read and to edit.
#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "harness/package/cpp_lexer.hpp"

namespace packscore {

using Names = std::set<std::string, std::less<>>;

// The words of a text, which single spaces part.
Names names_in(std::string_view text);

// Thrown where the packer cannot be sure what some code means.
struct UnclearCode {
  std::string cause;
};

// The tokens from `begin` up to `end`.
struct TokenRange {
  size_t begin = 0, end = 0;
};

class Code {
 public:
  // Throws UnclearCode if the brackets do not match, or a macro could hide one or make a name.
  explicit Code(Tokens tokens);

  [[nodiscard]] size_t size() const { return tokens_.size(); }
  // Outside the file there are tokens with no text.
  const Token& operator[](size_t at) const { return at < size() ? tokens_[at] : nothing_; }
  // `choices` are parted by single spaces.
  [[nodiscard]] bool is_any(size_t at, std::string_view choices) const;
  // A word that is no keyword, and no macro of this file.
  [[nodiscard]] bool is_name(size_t at) const { return at < size() && names_[at]; }
  // A macro of this file that may stand for more than specifiers or a value.
  [[nodiscard]] bool is_wild_macro(size_t at) const;
  [[nodiscard]] bool is_macro(size_t at) const { return macros_.contains((*this)[at].text); }

  // The other bracket of a pair.
  [[nodiscard]] size_t partner(size_t at) const { return partners_[at]; }
  // The place after a token, or after the group that it opens.
  [[nodiscard]] size_t after(size_t at) const;
  // The first of `choices` from `at` on, outside inner groups; or else the enclosing group's end.
  [[nodiscard]] size_t find(size_t at, std::string_view choices) const;
  // The place after the > that could close a < at `at`; or else `at`.
  [[nodiscard]] size_t after_angles(size_t at) const;
  // The place after any attributes at `at`.
  [[nodiscard]] size_t after_attributes(size_t at) const;

  // Edits take effect in `edited`, so places stay valid until then.
  void replace(size_t at, const std::string& text) { edits_[at] = text; }
  // Does nothing and gives false if a directive that matters outside the range lies in it.
  bool erase(TokenRange range);
  [[nodiscard]] bool has_edits() const { return !edits_.empty(); }
  [[nodiscard]] bool is_edited(size_t at) const { return edits_.contains(at); }
  [[nodiscard]] Code edited() const;

  [[nodiscard]] std::string text(TokenRange range) const;

 private:
  void match_brackets();
  void note_macro(const Tokens& line);

  Tokens tokens_;
  Token nothing_;
  std::vector<size_t> partners_;
  std::vector<bool> names_;
  std::map<std::string, bool> macros_;  // whether each is wild
  std::map<size_t, std::string> edits_;
};

}  // namespace packscore
