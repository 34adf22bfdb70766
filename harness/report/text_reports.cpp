// The reports that are plain text: for a terminal, and Markdown.
#include <fmt/format.h>

#include <algorithm>

#include "harness/base/units.hpp"
#include "harness/report/notes.hpp"
#include "harness/report/tables.hpp"

namespace packscore {
namespace {

// Enough reasons to see what went wrong, and few enough to keep the table on the screen.
constexpr size_t terminal_reasons = 10;
// GitHub takes 65,536 characters in a comment.
constexpr size_t markdown_trouble_rows = 100;

// Rows of one compressor with one reason, such as a missing tool, share a line.
std::string terminal_trouble(const std::vector<Row>& rows) {
  struct Trouble {
    const Row* first;
    uint64_t others = 0;
  };
  std::vector<Trouble> shown;
  uint64_t hidden = 0;
  for (const Row& row : rows) {
    if (row.status == Status::ok) continue;
    const auto same = std::ranges::find_if(shown, [&](const Trouble& trouble) {
      const Row& first = *trouble.first;
      return first.compressor == row.compressor && first.preset == row.preset &&
             first.status == row.status && first.reason == row.reason;
    });
    if (same != shown.end())
      ++same->others;
    else if (shown.size() < terminal_reasons)
      shown.push_back({&row});
    else
      ++hidden;
  }
  std::string out = shown.empty() ? "" : "\n";
  for (const auto& [row, others] : shown) {
    Strings lines = split(trim(row->reason.value_or("no reason was recorded")), '\n');
    for (std::string& line : lines) line = printable(line);
    out += fmt::format("{}: {}{}: {}\n", status_name(row->status), row_name(*row),
                       others ? " and " + counted(others, "more row") : "", join(lines, "\n    "));
  }
  if (hidden) out += fmt::format("... and {}, in the ledger.\n", counted(hidden, "more row"));
  return out;
}

std::string terminal_standings(const std::vector<Standing>& standings) {
  Strings parts;
  for (const Standing& standing : standings) {
    Table table = score_table(standing);
    table.remove_column("Rank");
    Strings notes = decoder_notes(standing);
    for (const std::string& note : standing_notes(standing)) notes.push_back(note);
    parts.push_back(fmt::format("{}: {}\n\n{}{}", printable(standing.title),
                                printable(standing_summary(standing)), terminal_table(table),
                                terminal_notes(notes)));
  }
  return join(parts, "\n");
}

std::string markdown_section(std::string_view heading, const Table& table) {
  return table.rows.empty() ? "" : fmt::format("\n### {}\n\n{}", heading, markdown_table(table));
}

}  // namespace

std::string terminal_report(const Ledger& ledger) {
  return terminal_standings(standings_of(ledger)) + terminal_trouble(ledger.rows);
}

std::string terminal_report(const std::vector<NamedLedger>& runs) {
  std::string out = terminal_standings(standings_of(runs));
  for (const NamedLedger& run : runs) out += terminal_trouble(run.ledger.rows);
  return out;
}

std::string markdown_report(const std::vector<NamedLedger>& runs) {
  std::string out = "# Compression scores\n";
  for (const Standing& standing : standings_of(runs)) {
    out +=
        fmt::format("\n## {}\n\n{} Sizes are in bytes. Ratio and bits/byte omit the decoder.\n\n",
                    markdown_text(standing.title), markdown_text(standing_summary(standing)));
    out += markdown_table(score_table(standing));
    if (const Strings notes = standing_notes(standing); !notes.empty())
      out += '\n' + markdown_notes(notes);
    Table trouble = trouble_table(standing);
    const size_t troubled_rows = trouble.rows.size();
    trouble.rows.resize(std::min(troubled_rows, markdown_trouble_rows));
    out += markdown_section("Rows that are not ok", trouble);
    if (troubled_rows > trouble.rows.size())
      out += fmt::format("\nThe ledger has {}.\n",
                         counted(troubled_rows - trouble.rows.size(), "more such row"));
    out += markdown_section("What each decoder needs", decoder_table(standing));
    out += markdown_section("Changes between runs", change_table(standing));
    out += markdown_section("Archive bytes for each file", file_table(standing));
  }
  out += "\n## Method\n";
  for (const NamedLedger& run : runs) {
    if (runs.size() > 1) out += fmt::format("\n### {}\n", markdown_text(run.name));
    out += '\n' + markdown_notes(method_notes(run.ledger));
  }
  return out;
}

}  // namespace packscore
