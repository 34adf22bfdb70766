#include "harness/report/page.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cctype>

#include "harness/base/units.hpp"
#include "harness/report/assets.hpp"

namespace packscore {
namespace {

// A table of more rows scrolls in its own box, so that what follows it stays within reach.
constexpr size_t long_table_rows = 40;
// More columns fit a page only in smaller type.
constexpr size_t dense_table_columns = 13;
// A longer name may wrap. On one line it would hide the other columns on a phone.
constexpr size_t long_name_columns = 24;

Cell missing_cell() { return {"-", {}, Style::faint}; }

std::string_view entity(char letter) {
  return letter == '&' ? "&amp;" : letter == '<' ? "&lt;" : letter == '>' ? "&gt;" : "";
}

std::string class_attribute(std::string_view names) {
  return names.empty() ? "" : fmt::format(" class=\"{}\"", names);
}

std::string cell_classes(Column::Kind kind, Style style, bool is_long = false) {
  constexpr std::array kinds{"", "number", "prose"};
  constexpr std::array styles{"", "strong", "faint", "good", "warn", "bad"};
  return class_attribute(
      trim(fmt::format("{} {}", is_long ? "long" : kinds.at(kind), styles.at(size_t(style)))));
}

// Only a head's opening capital goes: in "KB/s", "MiB" or "PAC" the capitals carry meaning.
std::string terminal_head(const std::string& head) {
  const std::string word = head.substr(0, head.find(' '));
  const std::string lowered = lower_case(word);
  return word.empty() || lowered.ends_with(word.substr(1)) ? lowered + head.substr(word.size())
                                                           : head;
}

}  // namespace

std::string html_text(std::string_view text) {
  std::string out;
  for (const char letter : printable(text)) {
    if (letter == '"')
      out += "&quot;";
    else if (!entity(letter).empty())
      out += entity(letter);
    else
      out += letter;
  }
  return out;
}

std::string markdown_text(std::string_view text) {
  const std::string line = printable(text);
  const auto in_word = [&](size_t at) { return at < line.size() && isalnum(uint8_t(line[at])); };
  std::string out;
  for (size_t at = 0; at < line.size(); ++at) {
    const char letter = line[at];
    // An underscore inside a word is never emphasis.
    const bool emphasis = letter == '_' && !(in_word(at - 1) && in_word(at + 1));
    if (emphasis || contains("\\`*[]|~$#", {&letter, 1})) out += '\\';
    if (entity(letter).empty())
      out += letter;
    else
      out += entity(letter);
  }
  return out;
}

Cell bytes_cell(std::optional<uint64_t> bytes, Style style) {
  return bytes ? Cell{group_digits(*bytes), double(*bytes), style} : missing_cell();
}

Cell change_cell(std::optional<uint64_t> before, std::optional<uint64_t> after) {
  if (!before || !after) return missing_cell();
  const auto change = int64_t(*after - *before);
  const Style changed = change > 0 ? Style::bad : Style::good;
  return {signed_digits(change), double(change), change == 0 ? Style::faint : changed};
}

Cell decimal_cell(std::optional<double> value, int places, std::string_view unit) {
  return value ? Cell{fmt::format("{:.{}f}{}", *value, places, unit), value} : missing_cell();
}

Cell seconds_cell(std::optional<double> seconds) {
  return seconds ? Cell{format_seconds(*seconds), seconds} : missing_cell();
}

Cell memory_cell(std::optional<uint64_t> bytes) {
  return bytes ? Cell{format_memory(*bytes), double(*bytes)} : missing_cell();
}

void Table::remove_column(std::string_view head) {
  for (size_t i = 0; i < columns.size(); ++i) {
    if (columns[i].head != head) continue;
    columns.erase(columns.begin() + i);
    for (std::vector<Cell>& row : rows) row.erase(row.begin() + i);
    return;
  }
}

void Table::remove_empty_columns(const Strings& heads) {
  for (const std::string& head : heads) {
    const size_t i = std::ranges::find(columns, head, &Column::head) - columns.begin();
    if (std::ranges::none_of(rows, [&](const auto& row) { return row.at(i).key.has_value(); }))
      remove_column(head);
  }
}

std::string html_table(const Table& table) {
  std::string out = fmt::format("<div class=\"scroll{}{}\"><table>\n<thead><tr>",
                                table.rows.size() > long_table_rows ? " long" : "",
                                table.columns.size() > dense_table_columns ? " dense" : "");
  for (const Column& column : table.columns)
    out += fmt::format("<th scope=\"col\"{}><button>{}</button></th>",
                       cell_classes(column.kind, Style::plain), html_text(column.head));
  out += "</tr></thead>\n<tbody>\n";
  for (const std::vector<Cell>& row : table.rows) {
    out += "<tr>";
    for (size_t i = 0; i < row.size(); ++i) {
      const Cell& cell = row[i];
      const Column::Kind kind = table.columns.at(i).kind;
      const bool is_long = kind == Column::name && display_width(cell.text) > long_name_columns;
      out += fmt::format("<td{}{}>{}</td>", cell_classes(kind, cell.style, is_long),
                         cell.key ? fmt::format(" data-key=\"{:.15g}\"", *cell.key) : "",
                         html_text(cell.text));
    }
    out += "</tr>\n";
  }
  return out + "</tbody></table></div>\n";
}

std::string markdown_table(const Table& table) {
  std::string out = "|";
  for (const Column& column : table.columns) out += " " + markdown_text(column.head) + " |";
  out += "\n|";
  for (const Column& column : table.columns) out += column.kind == Column::number ? "--:|" : "---|";
  for (const std::vector<Cell>& row : table.rows) {
    out += "\n|";
    for (const Cell& cell : row) {
      const bool bold = cell.style == Style::strong || cell.style == Style::bad;
      out += fmt::format(" {0}{1}{0} |", bold && !cell.text.empty() ? "**" : "",
                         markdown_text(cell.text));
    }
  }
  return out + '\n';
}

std::string terminal_table(const Table& table) {
  std::vector<Strings> lines(1);
  std::string alignment;
  for (const Column& column : table.columns) {
    lines[0].push_back(terminal_head(column.head));
    alignment += column.kind == Column::number ? 'r' : 'l';
  }
  for (const std::vector<Cell>& row : table.rows) {
    Strings& line = lines.emplace_back();
    for (const Cell& cell : row) line.push_back(cell.text);
  }
  return text_table(lines, alignment);
}

std::string html_element(std::string_view tag, std::string_view text, std::string_view css_class) {
  return fmt::format("<{0}{1}>{2}</{0}>\n", tag, class_attribute(css_class), html_text(text));
}

std::string html_notes(const Strings& notes) {
  if (notes.empty()) return "";
  std::string out = "<ul class=\"notes\">\n";
  for (const std::string& note : notes) out += html_element("li", note);
  return out + "</ul>\n";
}

std::string markdown_notes(const Strings& notes) {
  std::string out;
  for (const std::string& note : notes) out += "- " + markdown_text(note) + '\n';
  return out;
}

std::string terminal_notes(const Strings& notes) {
  std::string out = notes.empty() ? "" : "\n";
  for (const std::string& note : notes) out += printable(note) + '\n';
  return out;
}

std::string html_figure(std::string_view content_html, std::string_view title,
                        std::string_view caption, std::string_view css_class) {
  return fmt::format("<figure{}>\n{}<figcaption><b>{}.</b> {}</figcaption>\n</figure>\n",
                     class_attribute(css_class), content_html, html_text(title),
                     html_text(caption));
}

std::string html_figures(const std::string& figures_html) {
  return figures_html.empty() ? "" : "<div class=\"figures\">\n" + figures_html + "</div>\n";
}

std::string html_page(std::string_view title, std::string_view body_html) {
  return fmt::format(R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>{0}</title>
<style>
{1}</style>
</head>
<body>
<h1>{0}</h1>
{2}<script>
{3}</script>
</body>
</html>
)",
                     html_text(title), page_css, body_html, page_js);
}

}  // namespace packscore
