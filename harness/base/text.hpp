// Small things done to strings.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace packscore {

using Strings = std::vector<std::string>;

std::string join(const Strings& parts, std::string_view separator);
Strings split(std::string_view text, char separator);
std::string trim(std::string_view text);
std::string lower_case(std::string_view text);
std::string replace_all(std::string text, std::string_view from, std::string_view to);
bool contains(std::string_view text, std::string_view part);
// The candidate with the fewest edits from `word`; empty if there are none.
std::string nearest(std::string_view word, const Strings& candidates);

// Writes each byte that is not part of valid UTF-8 as \xNN, so that JSON can hold the text.
std::string valid_utf8(std::string_view text);
// As valid_utf8, and control characters too, so that a terminal shows the text on one line.
std::string printable(std::string_view text);

// Turns each \xNN back into its byte.
std::string unescape_bytes(std::string_view text);
// A short form of any text that is safe as a file name.
std::string slug(std::string_view text);

// The columns that `text` takes on a terminal: two for a Chinese character, none for an accent.
size_t display_width(std::string_view text);
// The longest start of `text` that takes no more than `columns`.
std::string_view first_columns(std::string_view text, size_t columns);
// Columns for a terminal. `alignment` has an 'l' or an 'r' for each; the first line is the head.
std::string text_table(const std::vector<Strings>& lines, std::string_view alignment);

}  // namespace packscore
