#include "harness/report/reproduction.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "harness/base/units.hpp"
#include "harness/report/marks.hpp"
#include "harness/report/notes.hpp"

namespace packscore {
namespace {

struct Section {
  std::string heading;
  Table table;
};

struct CellLayout {
  std::vector<Section> sections;
  Strings notes;

  // A reason stands once, under the tables, however many cells have it.
  std::string footnote(const std::string& reason) {
    const size_t number = std::ranges::find(reasons, reason) - reasons.begin() + 1;
    if (number > reasons.size()) {
      reasons.push_back(reason);
      notes.push_back(fmt::format("[{}] {}", number, reason));
    }
    return fmt::format("[{}]", number);
  }
  void note_once(const std::string& note) {
    if (std::ranges::count(notes, note) == 0) notes.push_back(note);
  }

  Strings reasons;
  Strings decoders;  // each compressor that was measured, with its kind
};

Cell figure_cell(std::optional<double> value, int decimals) {
  if (!value || decimals > 0) return decimal_cell(value, decimals);
  return {(*value < 0 ? "-" : "") + group_digits(std::llround(std::abs(*value))), value};
}

bool counts_decoder(const JudgedCell& cell) {
  return cell.spec.measure == "total_bytes" || cell.spec.measure == "decoder_bytes";
}

const CompressorRecord& record_behind(const JudgedCell& cell) {
  const Row& row = *cell.evidence.rows.at(0);
  return record_of(*cell.evidence.ledger, row.compressor, row.preset);
}

// Our own figure, with its marks. Their legends go into the notes.
Cell measured_cell(const JudgedCell& cell, CellLayout& layout) {
  Cell shown = figure_cell(cell.measured, cell.spec.decimals.value_or(0));
  if (!cell.measured) return shown;
  const CompressorRecord& record = record_behind(cell);
  const std::string decoder = record.compressor + " (" + record.decoder_kind.value_or("") + ")";
  if (record.decoder_kind && std::ranges::count(layout.decoders, decoder) == 0)
    layout.decoders.push_back(decoder);
  const auto mark_if = [&](bool applies, const char* mark, const char* legend) {
    if (applies) layout.note_once(std::string(legend) + '.');
    shown = marked(shown, mark, applies);
  };
  mark_if(counts_decoder(cell) && record.decoder_interpreter, interpreter_mark, interpreter_legend);
  if (const auto step = timed_step(*cell.spec.measure))
    mark_if(mostly_startup(cell.evidence.rows, step), startup_mark, startup_legend);
  if (counts_decoder(cell) && cell.evidence.ledger->format_version == 1)
    layout.note_once(fmt::format("{}: {}.", version_1_caveat, record.compressor));
  if (timed_step(*cell.spec.measure) && std::ranges::any_of(cell.evidence.rows, [](const Row* row) {
        return row->side_by_side || row->busy == true;
      }))
    layout.note_once("Some rows were timed beside other work, so their times may be too long.");
  return shown;
}

Cell verdict_cell(const JudgedCell& cell, CellLayout& layout) {
  const std::string name = verdict_name(cell.verdict);
  if (cell.verdict == Verdict::blocked)
    return {name + " " + layout.footnote(cell.remark), {}, Style::warn};
  if (cell.verdict == Verdict::failed)
    return {name + " " + layout.footnote(cell.remark), {}, Style::bad};
  Style style = Style::faint;
  if (cell.verdict == Verdict::matches || cell.verdict == Verdict::better) style = Style::good;
  if (cell.verdict == Verdict::worse || cell.verdict == Verdict::differs) style = Style::bad;
  return {cell.remark.empty() ? name : fmt::format("{} ({})", name, cell.remark), {}, style};
}

// Where nothing is compared, the table keeps its own shape.
Table measured_table(const PublishedTable& published, const JudgedTable& judged,
                     CellLayout& layout) {
  Table table{{{"", Column::name}}};
  for (const TableLine& column : published.columns) table.columns.push_back({column.head});
  const auto is_run = [](const JudgedCell& cell) { return cell.spec.run.has_value(); };
  for (const JudgedRow& row : judged.rows) {
    if (std::ranges::none_of(row.cells, is_run)) continue;
    std::vector<Cell>& line = table.rows.emplace_back(1, Cell{row.head});
    for (const JudgedCell& cell : row.cells)
      line.push_back(cell.measured || !cell.spec.run ? measured_cell(cell, layout)
                                                     : verdict_cell(cell, layout));
  }
  for (size_t i = 0; i < published.columns.size(); ++i)
    if (std::ranges::none_of(judged.rows,
                             [&](const JudgedRow& row) { return is_run(row.cells[i]); }))
      table.remove_column(published.columns[i].head);
  return table;
}

Table compared_table(const JudgedTable& judged, size_t column, CellLayout& layout) {
  Table table{{{"", Column::name},
               {"Published"},
               {"Measured"},
               {"Kind", Column::name},
               {"Difference"},
               {"Verdict", Column::prose}}};
  bool has_kind = false;
  for (const JudgedRow& row : judged.rows) {
    const JudgedCell& cell = row.cells[column];
    if (!cell.published && !cell.spec.run) continue;
    Cell difference{""};
    if (cell.published && cell.measured && *cell.published != 0 && !cell.spec.no_verdict) {
      difference.key = 100 * (*cell.measured - *cell.published) / std::abs(*cell.published);
      difference.text = fmt::format("{:+.2f}%", *difference.key);
    }
    const bool shows_kind = cell.measured && counts_decoder(cell);
    has_kind |= shows_kind;
    table.rows.push_back({{row.head},
                          figure_cell(cell.published, cell.spec.decimals.value_or(0)),
                          measured_cell(cell, layout),
                          shows_kind ? kind_cell(record_behind(cell).decoder_kind) : Cell{""},
                          difference,
                          verdict_cell(cell, layout)});
  }
  if (!has_kind) table.remove_column("Kind");
  return table;
}

CellLayout lay_out(const PublishedTable& table, const std::vector<JudgedTable>& tables) {
  CellLayout layout;
  for (const JudgedTable& judged : tables) {
    const bool has_published = std::ranges::any_of(judged.rows, [](const JudgedRow& row) {
      return std::ranges::any_of(row.cells,
                                 [](const JudgedCell& cell) { return cell.published.has_value(); });
    });
    if (judged.stand_in)
      layout.sections.push_back(
          {fmt::format("Stand-in: {}. This is not the published data, so nothing is compared",
                       *judged.stand_in),
           measured_table(table, judged, layout)});
    else if (!has_published)
      layout.sections.push_back({"Measurements only: there are no published cells",
                                 measured_table(table, judged, layout)});
    else
      for (size_t i = 0; i < table.columns.size(); ++i)
        layout.sections.push_back({table.columns[i].head, compared_table(judged, i, layout)});
  }
  if (!layout.decoders.empty())
    layout.notes.push_back("The kinds of decoder: " + join(layout.decoders, ", ") + '.');
  layout.notes.insert(layout.notes.end(), table.notes.begin(), table.notes.end());
  return layout;
}

Strings shared_method_notes(const std::vector<Ledger>& ledgers) {
  Strings method;
  for (const Ledger& ledger : ledgers)
    for (const std::string& note : method_notes(ledger))
      if (std::ranges::count(method, note) == 0) method.push_back(note);
  return method;
}

}  // namespace

std::string reproduction_text(const PublishedTable& table, const std::vector<JudgedTable>& judged) {
  const CellLayout layout = lay_out(table, judged);
  std::string text = fmt::format("{}: {}\n{}\n", table.name, table.title, table.citation);
  for (const Section& section : layout.sections)
    text += fmt::format("\n{}\n{}", printable(section.heading), terminal_table(section.table));
  return text + "\n" + join(layout.notes, "\n") + "\n";
}

std::string reproduction_page(const PublishedTable& table, const std::vector<JudgedTable>& judged,
                              const std::vector<Ledger>& ledgers) {
  const CellLayout layout = lay_out(table, judged);
  std::string body = html_element("p", table.citation);
  for (const Section& section : layout.sections)
    body += html_element("h2", section.heading) + html_table(section.table);
  body += html_notes(layout.notes) + html_element("h2", "Method") +
          html_notes(shared_method_notes(ledgers));
  return html_page(fmt::format("{}: {}", table.name, table.title), body);
}

std::string reproduction_markdown(const PublishedTable& table,
                                  const std::vector<JudgedTable>& judged,
                                  const std::vector<Ledger>& ledgers) {
  const CellLayout layout = lay_out(table, judged);
  std::string text = fmt::format("# {}: {}\n\n{}\n", markdown_text(table.name),
                                 markdown_text(table.title), markdown_text(table.citation));
  for (const Section& section : layout.sections)
    text +=
        fmt::format("\n## {}\n\n{}", markdown_text(section.heading), markdown_table(section.table));
  return fmt::format("{}\n{}\n## Method\n\n{}", text, markdown_notes(layout.notes),
                     markdown_notes(shared_method_notes(ledgers)));
}

}  // namespace packscore
