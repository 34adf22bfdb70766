#include "harness/base/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <charconv>
#include <clocale>
#include <cwchar>
#include <numeric>

namespace packscore {
namespace {

uint32_t code_point(std::string_view sequence) {
  uint32_t code = uint8_t(sequence[0]) & (0x7f >> sequence.size());
  for (const char byte : sequence.substr(1)) code = code << 6 | (byte & 0x3f);
  return code;
}

// The length of the valid UTF-8 sequence that `text` starts with, or 0.
size_t sequence_length(std::string_view text) {
  const auto lead = uint8_t(text[0]);
  if (lead < 0x80) return 1;
  const size_t length = lead < 0xc2 ? 0 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : lead < 0xf5 ? 4 : 0;
  if (length == 0 || length > text.size()) return 0;
  for (size_t i = 1; i < length; ++i)
    if ((text[i] & 0xc0) != 0x80) return 0;
  const uint32_t code = code_point(text.substr(0, length));
  const bool overlong = (length == 3 && code < 0x800) || (length == 4 && code < 0x10000);
  return overlong || code > 0x10ffff || (code >= 0xd800 && code < 0xe000) ? 0 : length;
}

std::string escape_bytes(std::string_view text, bool controls_too) {
  std::string out;
  while (!text.empty()) {
    const auto lead = uint8_t(text[0]);
    // U+0080 to U+009F are control characters too, and one of them starts an escape code.
    const bool control =
        lead < ' ' || lead == 0x7f || (lead == 0xc2 && text.size() > 1 && uint8_t(text[1]) < 0xa0);
    const size_t length = controls_too && control ? 0 : sequence_length(text);
    out += length > 0 ? std::string(text.substr(0, length)) : fmt::format("\\x{:02x}", lead);
    text.remove_prefix(std::max<size_t>(length, 1));
  }
  return out;
}

size_t edit_distance(std::string_view from, std::string_view to) {
  std::vector<size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : from) {
    size_t diagonal = row[0]++;
    for (size_t j = 1; j < row.size(); ++j) {
      const size_t above = row[j];
      row[j] = std::min({above + 1, row[j - 1] + 1, diagonal + (letter != to[j - 1])});
      diagonal = above;
    }
  }
  return row.back();
}

// The width of one character. The user's own locale may know nothing of Unicode.
size_t character_width(std::string_view sequence) {
  static const locale_t unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
  if (sequence.size() == 1 || !unicode) return 1;
  const locale_t before = uselocale(unicode);
  const int width = wcwidth(wchar_t(code_point(sequence)));
  uselocale(before);
  return width < 0 ? 1 : width;
}

std::string_view first_character(std::string_view text) {
  return text.substr(0, std::max<size_t>(sequence_length(text), 1));
}

}  // namespace

std::string join(const Strings& parts, std::string_view separator) {
  std::string out;
  for (const std::string& part : parts) (out += &part == parts.data() ? "" : separator) += part;
  return out;
}

Strings split(std::string_view text, char separator) {
  Strings parts(1);
  for (const char letter : text) {
    if (letter == separator)
      parts.emplace_back();
    else
      parts.back() += letter;
  }
  return parts;
}

std::string trim(std::string_view text) {
  constexpr std::string_view space = " \t\r\n";
  const size_t first = text.find_first_not_of(space);
  if (first == std::string_view::npos) return "";
  return std::string(text.substr(first, text.find_last_not_of(space) + 1 - first));
}

std::string lower_case(std::string_view text) {
  std::string out(text);
  for (char& letter : out)
    if (letter >= 'A' && letter <= 'Z') letter += 'a' - 'A';
  return out;
}

std::string replace_all(std::string text, std::string_view from, std::string_view to) {
  if (from.empty()) return text;
  for (size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size())
    text.replace(at, from.size(), to);
  return text;
}

bool contains(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

std::string nearest(std::string_view word, const Strings& candidates) {
  const std::string lowered = lower_case(word.substr(0, 100));
  const auto best = std::ranges::min_element(
      candidates, {}, [&](const std::string& other) { return edit_distance(lowered, other); });
  return best == candidates.end() ? "" : *best;
}

std::string valid_utf8(std::string_view text) { return escape_bytes(text, false); }
std::string printable(std::string_view text) { return escape_bytes(text, true); }

std::string unescape_bytes(std::string_view text) {
  std::string out;
  while (!text.empty()) {
    uint8_t byte = text[0];
    const bool escaped = text.starts_with("\\x") && text.size() >= 4;
    if (escaped) std::from_chars(text.data() + 2, text.data() + 4, byte, 16);
    out += char(byte);
    text.remove_prefix(escaped ? 4 : 1);
  }
  return out;
}

std::string slug(std::string_view text) {
  constexpr size_t most_bytes = 100;
  std::string out(text.substr(0, most_bytes));
  for (char& letter : out)
    if (!std::isalnum(uint8_t(letter)) && !contains("._-+=", {&letter, 1})) letter = '_';
  return out;
}

size_t display_width(std::string_view text) {
  size_t columns = 0;
  for (; !text.empty(); text.remove_prefix(first_character(text).size()))
    columns += character_width(first_character(text));
  return columns;
}

std::string_view first_columns(std::string_view text, size_t columns) {
  size_t end = 0;
  for (size_t used = 0; end < text.size();) {
    const std::string_view character = first_character(text.substr(end));
    if ((used += character_width(character)) > columns) break;
    end += character.size();
  }
  return text.substr(0, end);
}

std::string text_table(const std::vector<Strings>& lines, std::string_view alignment) {
  std::vector<size_t> widths(alignment.size());
  for (const Strings& line : lines)
    for (size_t i = 0; i < line.size(); ++i)
      widths.at(i) = std::max(widths.at(i), display_width(printable(line[i])));
  std::string out;
  for (const Strings& line : lines) {
    for (size_t i = 0; i < line.size(); ++i) {
      const std::string cell = printable(line[i]);
      const std::string padding(widths[i] - display_width(cell), ' ');
      out += (i > 0 ? "  " : "") + (alignment[i] == 'r' ? padding + cell : cell + padding);
    }
    out.erase(out.find_last_not_of(' ') + 1);
    out += '\n';
  }
  return out;
}

}  // namespace packscore
