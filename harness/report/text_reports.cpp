// The reports that are plain text: for a terminal, Markdown and CSV.
#include <fmt/core.h>

#include <algorithm>

#include "harness/base/units.hpp"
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

// A spreadsheet runs a cell that starts like a formula, quoted or not, unless an apostrophe is put
// before it. Text that starts with an apostrophe gets one too, so that a script can undo this.
std::string csv_text(std::string_view raw) {
  std::string text = valid_utf8(raw);
  const size_t start = text.find_first_not_of(' ');
  if (start != std::string::npos && contains("=+-@\t\r\n'", text.substr(start, 1)))
    text.insert(0, "'");
  if (text.find_first_of(",;\"\t\r\n") == std::string::npos) return text;
  return '"' + replace_all(text, "\"", "\"\"") + '"';
}

std::string csv_count(std::optional<uint64_t> value) { return value ? std::to_string(*value) : ""; }

std::string csv_decimal(std::optional<double> value) {
  return value ? fmt::format("{:.6f}", *value) : "";
}

std::string csv_flag(std::optional<bool> value) { return !value ? "" : *value ? "true" : "false"; }

using CsvFields = std::vector<std::pair<const char*, std::string>>;

CsvFields csv_fields(const std::string& run, const Row& row, const CompressorRecord* record) {
  const auto proven_bytes = row.status == Status::ok ? row.archive_bytes : std::nullopt;
  return {{"run", csv_text(run)},
          {"compressor", csv_text(row.compressor)},
          {"preset", csv_text(row.preset)},
          {"corpus", csv_text(row.corpus)},
          {"file", csv_text(row.file)},
          {"status", status_name(row.status)},
          {"input_bytes", csv_count(row.input_bytes)},
          {"archive_bytes", csv_count(row.archive_bytes)},
          {"decoder_bytes", csv_count(record ? record->decoder_bytes : std::nullopt)},
          {"ratio", csv_decimal(ratio(row.input_bytes, proven_bytes))},
          {"bits_per_byte", csv_decimal(bits_per_byte(row.input_bytes, proven_bytes))},
          {"encode_wall_s", csv_decimal(row.encode.wall_s)},
          {"encode_cpu_s", csv_decimal(row.encode.cpu_s)},
          {"encode_peak_memory_bytes", csv_count(row.encode.peak_memory_bytes)},
          {"decode_wall_s", csv_decimal(row.decode.wall_s)},
          {"decode_cpu_s", csv_decimal(row.decode.cpu_s)},
          {"decode_peak_memory_bytes", csv_count(row.decode.peak_memory_bytes)},
          {"side_by_side", csv_flag(row.side_by_side)},
          {"deterministic", csv_flag(row.deterministic)},
          {"sha1", csv_text(row.sha1.value_or(""))},
          {"sha256", csv_text(row.sha256.value_or(""))},
          {"archive_sha256", csv_text(row.archive_sha256.value_or(""))},
          {"reason", csv_text(row.reason.value_or(""))}};
}

std::string markdown_section(std::string_view heading, const Table& table) {
  return table.rows.empty() ? "" : fmt::format("\n### {}\n\n{}", heading, markdown_table(table));
}

}  // namespace

std::string terminal_report(const Ledger& ledger) {
  std::string out;
  for (const Standing& standing : standings_of(ledger)) {
    Table table = score_table(standing);
    table.remove_column("Rank");
    out += fmt::format("{}{}: {}\n\n{}", out.empty() ? "" : "\n", printable(standing.title),
                       printable(standing_summary(standing)), terminal_table(table));
    const Strings notes = standing_notes(standing);
    if (!notes.empty()) out += '\n';
    for (const std::string& note : notes) out += printable(note) + '\n';
  }
  return out + terminal_trouble(ledger.rows);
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

std::string csv_report(const std::vector<NamedLedger>& runs) {
  Strings line;
  for (const auto& [name, value] : csv_fields("", Row(), nullptr)) line.emplace_back(name);
  std::string out = join(line, ",") + "\r\n";
  for (const auto& [run, ledger] : runs) {
    for (const Row& row : ledger.rows) {
      line.clear();
      for (const auto& [name, value] :
           csv_fields(run, row, find_compressor(ledger, row.compressor, row.preset)))
        line.push_back(value);
      out += join(line, ",") + "\r\n";
    }
  }
  return out;
}

}  // namespace packscore
