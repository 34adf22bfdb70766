#include "harness/package/join_source.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <set>

#include "harness/base/error.hpp"
#include "harness/base/text.hpp"

namespace packscore {
namespace {

constexpr int max_include_depth = 100;

bool in_word(char letter) {
  return std::isalnum(uint8_t(letter)) || letter == '_' || letter == '$' || uint8_t(letter) > 127;
}
bool is_number(std::string_view token) {
  return std::isdigit(uint8_t(token[0])) || (token.size() > 1 && token[0] == '.');
}

size_t quoted_length(std::string_view text) {
  size_t end = 1;
  while (end < text.size() && text[end] != text[0] && text[end] != '\n')
    end += text[end] == '\\' ? 2 : 1;
  return end < text.size() && text[end] == text[0] ? end + 1 : 1;
}

// A word, a number, a literal, or else one character.
size_t token_length(std::string_view text) {
  if (text[0] == '"' || text[0] == '\'') return quoted_length(text);
  const bool number = std::isdigit(uint8_t(text[0])) ||
                      (text[0] == '.' && text.size() > 1 && std::isdigit(uint8_t(text[1])));
  size_t end = 0;
  while (end < text.size() &&
         (in_word(text[end]) || (number && (text[end] == '.' || text[end] == '\''))))
    ++end;
  const std::string_view word = text.substr(0, end);
  const bool raw_prefix =
      word == "R" || word == "LR" || word == "uR" || word == "UR" || word == "u8R";
  if (!raw_prefix || text.substr(end, 1) != "\"") return std::max<size_t>(end, 1);
  const std::string closing =
      fmt::format("){}\"", text.substr(end + 1, text.find('(', end) - end - 1));
  return std::min(text.find(closing, end), text.size()) + closing.size();
}

// Whether two tokens would read as something else if nothing stood between them.
bool would_merge(std::string_view left, std::string_view right) {
  const char last = left.back();
  const char first = right[0];
  const auto is_quote = [](char letter) { return letter == '"' || letter == '\''; };
  if ((in_word(last) || is_quote(last)) && (in_word(first) || is_quote(first))) return true;
  if (is_number(left))
    return in_word(first) || first == '.' ||
           (contains("eEpP", {&last, 1}) && contains("+-", {&first, 1}));
  constexpr std::string_view pairs =
      "++ -- && || << >> -> :: // /* */ == != <= >= += -= *= /= %= &= |= ^= <: :> <% %> %: .* .. "
      "## => >* [[ ";
  return (last == '.' && std::isdigit(uint8_t(first))) ||
         contains(pairs, std::string{last, first, ' '});
}

// Takes one logical line off `text`, and gives it stripped.
std::string take_line(std::string_view& text) {
  std::string line;
  std::string_view previous;
  bool spaced = false;
  while (!text.empty() && text[0] != '\n') {
    size_t skipped = std::isspace(uint8_t(text[0])) ? 1 : 0;
    if (text.starts_with("\\\n")) skipped = 2;
    if (text.starts_with("//")) skipped = text.find('\n');
    if (text.starts_with("/*")) skipped = std::min(text.find("*/", 2), text.size()) + 2;
    const std::string_view token = text.substr(0, skipped > 0 ? skipped : token_length(text));
    text.remove_prefix(token.size());
    if (skipped > 0) {
      spaced = true;
      continue;
    }
    // In "#define A (1)" the space tells a value from a parameter list.
    const bool after_macro_name = line == fmt::format("#define {}", previous);
    if (spaced && !line.empty() && (would_merge(previous, token) || after_macro_name)) line += ' ';
    line += token;
    previous = token;
    spaced = false;
  }
  text.remove_prefix(text.empty() ? 0 : 1);
  return line;
}

class Joiner {
 public:
  explicit Joiner(const std::vector<fs::path>& include_folders)
      : include_folders_(include_folders) {}

  void add(const fs::path& file, int depth) {
    if (depth > max_include_depth)
      throw UsageError(file.string() + ": includes itself; add #pragma once");
    if (once_.contains(file)) return;
    const std::string source = replace_all(read_file(file), "\r\n", "\n");
    std::string_view text = source;
    if (text.starts_with("\xef\xbb\xbf")) text.remove_prefix(3);
    while (!text.empty()) {
      const std::string line = take_line(text);
      if (line == "#pragma once")
        once_.insert(file);
      else if (line.starts_with("#include \""))
        add(locate(line.substr(10, line.size() - 11), file), depth + 1);
      else if (line.starts_with('#'))
        add_directive(line);
      else if (!line.empty())
        add_code(line);
    }
  }

  [[nodiscard]] std::string text() const { return out_ + (out_.ends_with('\n') ? "" : "\n"); }

 private:
  [[nodiscard]] fs::path locate(const std::string& name, const fs::path& from) const {
    if (is_file(from.parent_path() / name)) return fs::canonical(from.parent_path() / name);
    for (const fs::path& folder : include_folders_)
      if (is_file(folder / name)) return fs::canonical(folder / name);
    throw UsageError(fmt::format("{}: cannot find \"{}\"; add its folder to decoder.include",
                                 from.string(), name));
  }

  void add_directive(const std::string& line) {
    conditions_ += line.starts_with("#if") - line.starts_with("#endif");
    if (line.starts_with("#include<")) {
      if (included_.contains(line)) return;
      if (conditions_ == 0) included_.insert(line);
    }
    out_ += (out_.empty() || out_.ends_with('\n') ? "" : "\n") + line + '\n';
  }

  void add_code(const std::string& line) {
    // Only a closing brace, a semicolon or the like is sure not to merge with what follows.
    if (!out_.empty() && !contains("\n{};,()", {&out_.back(), 1})) out_ += ' ';
    out_ += line;
  }

  const std::vector<fs::path>& include_folders_;
  std::set<fs::path> once_;
  std::set<std::string> included_;
  int conditions_ = 0;
  std::string out_;
};

}  // namespace

std::string join_source(const fs::path& source, const std::vector<fs::path>& include_folders) {
  Joiner joiner(include_folders);
  joiner.add(fs::canonical(source), 0);
  return joiner.text();
}

}  // namespace packscore
