// The parts that pages are made of. One `Table` can be shown as HTML, as Markdown or on a terminal.
// Every function takes plain text and escapes it, but for parameters whose names end in `html`.
#pragma once

#include <cstdint>
#include <optional>

#include "harness/base/text.hpp"

namespace packscore {

// Text that stays text, on one line. The first is safe in a quoted attribute and in SVG too.
std::string html_text(std::string_view text);
std::string markdown_text(std::string_view text);

enum class Style { plain, strong, faint, good, warn, bad };

struct Cell {
  std::string text;
  std::optional<double> key = {};  // what a column of numbers sorts by
  Style style = Style::plain;
};

// Each shows a dash for a figure that is missing.
Cell bytes_cell(std::optional<uint64_t> bytes, Style style = Style::plain);
Cell change_cell(std::optional<uint64_t> before, std::optional<uint64_t> after);  // growth is bad
Cell decimal_cell(std::optional<double> value, int places, std::string_view unit = "");
Cell seconds_cell(std::optional<double> seconds);
Cell memory_cell(std::optional<uint64_t> bytes);

struct Column {
  enum Kind { name, number, prose };
  std::string head;
  Kind kind = number;
};

struct Table {
  std::vector<Column> columns;
  std::vector<std::vector<Cell>> rows = {};

  void remove_column(std::string_view head);
  // Removes each of these columns that holds no figure.
  void remove_empty_columns(const Strings& heads);
};

// The reader can sort it by any column.
std::string html_table(const Table& table);
std::string markdown_table(const Table& table);
std::string terminal_table(const Table& table);

// <tag>text</tag>
std::string html_element(std::string_view tag, std::string_view text,
                         std::string_view css_class = "");
// Small print. Empty if there is none.
std::string html_notes(const Strings& notes);
std::string markdown_notes(const Strings& notes);
std::string terminal_notes(const Strings& notes);  // after a blank line
std::string html_figure(std::string_view content_html, std::string_view title,
                        std::string_view caption, std::string_view css_class = "");
// Figures side by side. Empty if there are none.
std::string html_figures(const std::string& figures_html);
// A whole page, headed by `title`, that loads nothing.
std::string html_page(std::string_view title, std::string_view body_html);

}  // namespace packscore
