#include "harness/base/json_fault.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>

#include "harness/base/text.hpp"

namespace packscore {
namespace {

constexpr std::string_view json_space = " \t\r\n";

size_t line_at(std::string_view text, size_t offset) {
  const std::string_view before = text.substr(0, offset);
  return 1 + std::ranges::count(before, contains(text, "\n") ? '\n' : '\r');
}

// The last letter before `offset` that is neither white space nor in a comment or inside a string.
size_t last_mark_before(std::string_view text, size_t offset) {
  size_t last = 0;
  for (size_t at = 0; at < offset; ++at) {
    const std::string_view rest = text.substr(at);
    if (rest.starts_with("//") || rest.starts_with("/*")) {
      const bool block = rest[1] == '*';
      at = std::min(block ? text.find("*/", at + 2) : text.find_first_of("\r\n", at), offset) +
           block;
    } else if (!contains(json_space, rest.substr(0, 1))) {
      const size_t start = at;
      if (text[at] == '"')
        for (++at; at < offset && text[at] != '"'; ++at) at += text[at] == '\\';
      if (at < offset) last = start;
    }
  }
  return last;
}

bool has_curly_quote(std::string_view text) {
  return std::ranges::any_of(Strings{"“", "”", "‘", "’", "„", "«", "»", "＂"},
                             [&](const std::string& quote) { return contains(text, quote); });
}

struct SyntaxFault {
  size_t offset;
  std::string cause;
};

SyntaxFault string_fault(std::string_view text, size_t at, std::string_view complaint) {
  if (contains(complaint, "UTF-8")) return {at, "a letter is not UTF-8; save it as UTF-8"};
  if (contains(complaint, "backslash") || contains(complaint, "\\u'"))
    return {at, R"(a backslash in a string must be doubled, as \\)"};
  if (contains(complaint, "surrogate")) return {at, R"(a \u escape is only half of a letter)"};
  if (at < text.size() && text[at] != '\n' && text[at] != '\r')
    return {at, R"(a string holds a tab or another control character; write a tab as \t)"};
  return {at, R"(a string is never closed; add the " that ends it)"};
}

// `at` is where something starts that is no token of JSON's.
std::string stray_cause(std::string_view text, size_t at) {
  const std::string_view rest = text.substr(at);
  if (rest.starts_with("<<<<<<<") || rest.starts_with("======="))
    return "it has the marks of a merge conflict; keep one side and delete the marks";
  if (rest.starts_with('\'')) return R"(a string has single quotes; use double ones (") instead)";
  if (rest.starts_with('#')) return "a comment must start with //, not #";
  if (rest.starts_with("\xc2\xa0")) return "there is a no-break space; type a plain one instead";
  if (rest.starts_with('=')) return "a key and its value need a colon between them, not =";
  const std::string_view word =
      rest.substr(0, std::min<size_t>(rest.find_first_of(" \t\r\n,:]}"), 40));
  if (word == "True" || word == "False" || word == "None")
    return fmt::format("{} is not JSON; write true, false or null", word);
  if (std::isalpha(uint8_t(rest[0])))
    return fmt::format("the word {} needs double quotes around it", printable(word));
  return fmt::format("'{}' does not belong here",
                     printable(word.empty() ? rest.substr(0, 1) : word));
}

SyntaxFault syntax_fault(std::string_view text, size_t offset, std::string_view complaint) {
  size_t at = std::min(std::max<size_t>(offset, 1) - 1, text.size());
  const size_t line_start = at == 0 ? 0 : text.rfind('\n', at - 1) + 1;
  const std::string_view line = text.substr(line_start, at + 3 - line_start);
  if (has_curly_quote(line.substr(line.size() - std::min<size_t>(line.size(), 200))) &&
      (has_curly_quote(text.substr(at, 3)) || contains(complaint, "invalid")))
    return {at, R"(it has curly quotes; type straight ones (") in a plain text editor)"};
  if (contains(complaint, "invalid string")) return string_fault(text, at, complaint);
  if (contains(complaint, "invalid comment"))
    return {at, "a comment must be // to the line's end, or /* closed with */"};
  if (contains(complaint, "invalid number") || contains(complaint, "number overflow"))
    return {at, "a number is malformed or too large; text needs double quotes around it"};
  if (at == text.size())
    return {text.find_last_not_of(json_space),
            "it ends before all its brackets are closed; is it cut short, or a } or ] missing?"};
  if (contains(complaint, "invalid literal")) {
    while (at > 0 && std::isalpha(uint8_t(text[at - 1]))) --at;
    return {at, stray_cause(text, at)};
  }
  const size_t before = last_mark_before(text, at);
  const bool closes = text[at] == '}' || text[at] == ']';
  if (text[before] == ',' && closes)
    return {before,
            fmt::format("there is a trailing comma before the closing {}; remove it", text[at])};
  if (contains(complaint, "; expected end of input"))
    return {at, "more follows the end of the document; is there a bracket too many?"};
  if (contains(complaint, "; expected ':'")) return {at, "a colon is missing after a key"};
  if (contains(complaint, "; expected string literal"))
    return {at, "a key in double quotes should stand here"};
  if (!contains(complaint, "; expected ']'") && !contains(complaint, "; expected '}'"))
    return {at, "a value is missing"};
  if (closes || text[at] == ':') return {at, "the brackets do not match; is a ] or } missing?"};
  return {at, fmt::format("a comma is missing before this, at the end of line {} or after it",
                          line_at(text, before))};
}

}  // namespace

std::string json_syntax_fault(std::string_view text, size_t offset, std::string_view complaint) {
  const size_t start = text.find_first_not_of(json_space, text.starts_with("\xef\xbb\xbf") ? 3 : 0);
  if (start == std::string_view::npos) return "the file is empty; it must hold a JSON object";
  if (offset > text.size() && !contains(text, "{") && text[start] == '/')
    return "the file has only comments; it must hold a JSON object";
  const SyntaxFault fault =
      syntax_fault(text, offset, complaint.substr(0, complaint.find("; last read")));
  return fmt::format("line {}: not valid JSON: {}", line_at(text, fault.offset), fault.cause);
}

std::string with_json_line(std::string_view text, const std::string& fault) {
  if (!fault.starts_with("at /")) return fault;
  Strings keys = split(fault.substr(4, fault.find(": ") - 4), '/');
  if (keys.back().find_first_not_of("0123456789") == std::string::npos) keys.pop_back();
  size_t at = 0;
  for (const std::string& key : keys) {
    const auto is_key = [&] { return trim(text.substr(at + key.size() + 2, 8)).starts_with(':'); };
    do at = text.find('"' + key + '"', at + 1);
    while (at != std::string_view::npos && !is_key());
    if (at == std::string_view::npos) return fault;
  }
  return fmt::format("line {}: {}", line_at(text, at), fault);
}

}  // namespace packscore
