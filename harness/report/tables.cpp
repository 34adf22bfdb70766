#include "harness/report/tables.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "harness/base/units.hpp"
#include "harness/report/marks.hpp"

namespace packscore {
namespace {

// A table names no more files than this. The ledger has the rest.
constexpr size_t most_names_in_a_cell = 40;

std::optional<double> quotient(std::optional<double> above, std::optional<double> below) {
  return above && below && *below > 0 ? std::optional(*above / *below) : std::nullopt;
}

// A row's only wall time, or the median of several with their spread.
Cell time_cell(const Row& row, Measurement Row::*step) {
  const Measurement& measured = row.*step;
  Cell cell = seconds_cell(measured.wall_s);
  if (measured.wall_spread_s) cell.text += " (" + format_seconds(*measured.wall_spread_s) + ")";
  return marked(cell, startup_mark, mostly_startup({&row}, step));
}

// The one figure in which source and programs compare.
Cell program_cell(const Result& result) {
  return bytes_cell(result.score.decoder_kind == "program" ? result.score.decoder_bytes
                                                           : result.record->decoder_program_bytes);
}

Cell multiple_cell(std::optional<double> now, std::optional<double> first, int places) {
  return decimal_cell(quotient(now, first), places, "×");
}

}  // namespace

Cell status_cell(Status status) {
  const Style trouble = status == Status::blocked ? Style::warn : Style::bad;
  return {status_name(status), {}, status == Status::ok ? Style::good : trouble};
}

Table score_table(const Standing& standing) {
  Table table{{{"Compressor", Column::name},
               {"Rank"},
               {"Kind", Column::name},
               {"Archive"},
               {"Decoder"},
               {"As program"},
               {"Overhead"},
               {"Total"},
               {"Ratio"},
               {"Bits/byte"},
               {"Encode"},
               {"Decode"},
               {"Encode instructions"},
               {"Decode instructions"},
               {"Memory"},
               {"Status", Column::name}}};
  bool has_overhead = false;
  bool has_built_source = false;
  for (const Result& result : standing.results) {
    const Score& score = result.score;
    const Totals& totals = result.totals;
    has_overhead |= score.overhead_bytes > 0;
    has_built_source |= result.record->decoder_program_bytes.has_value();
    const Cell unknown{"unknown", {}, Style::faint};
    table.rows.push_back(
        {{result.label},
         bytes_cell(result.rank),
         kind_cell(score.decoder_kind),
         bytes_cell(score.archive_bytes),
         score.complete && !score.decoder_bytes ? unknown : bytes_cell(score.decoder_bytes),
         program_cell(result),
         bytes_cell(score.overhead_bytes),
         total_cell(score.total_bytes, score.decoder_interpreter),
         decimal_cell(ratio(score.input_bytes, score.archive_bytes), 3),
         decimal_cell(bits_per_byte(score.input_bytes, score.archive_bytes), 3),
         marked(seconds_cell(totals.encode_wall_s), startup_mark, result.encode.mostly_startup),
         marked(seconds_cell(totals.decode_wall_s), startup_mark, result.decode.mostly_startup),
         bytes_cell(result.encode.instructions),
         bytes_cell(result.decode.instructions),
         memory_cell(std::max(totals.encode_peak_memory_bytes, totals.decode_peak_memory_bytes)),
         status_cell(totals.status)});
  }
  if (!has_overhead) table.remove_column("Overhead");
  if (!has_built_source) table.remove_column("As program");
  table.remove_empty_columns({"Encode instructions", "Decode instructions"});
  return table;
}

Table decoder_table(const Standing& standing) {
  Table table{{{"Compressor", Column::name},
               {"Kind", Column::name},
               {"Declared"},
               {"Counted"},
               {"Added by packscore", Column::prose},
               {"Free", Column::prose}}};
  for (const Result& result : standing.results) {
    const CompressorRecord& record = *result.record;
    if (record.decoder_added.empty() && record.decoder_free.empty()) continue;
    table.rows.push_back({{result.label},
                          kind_cell(record.decoder_kind),
                          bytes_cell(record.decoder_declared_bytes),
                          bytes_cell(record.decoder_bytes),
                          record.decoder_added.empty()
                              ? Cell{"nothing", {}, Style::faint}
                              : Cell{brief_list(added_names(record), most_names_in_a_cell)},
                          {join(record.decoder_free, "; ")}});
  }
  return table;
}

Table change_table(const Standing& standing) {
  Table table{{{"Compressor", Column::name},
               {"Against", Column::name},
               {"Kind", Column::name},
               {"Archive"},
               {"Decoder"},
               {"Total"},
               {"Encode time"},
               {"Decode time"},
               {"Encode instructions"},
               {"Decode instructions"},
               {"Status", Column::name}}};
  std::map<std::pair<std::string, std::string>, const Result*> firsts;
  for (const Result& result : standing.results) {
    const Result*& first = firsts[{result.score.compressor, result.score.preset}];
    if (!first || result.run_index < first->run_index) first = &result;
  }
  for (const Result& now : standing.results) {
    const Result& first = *firsts[{now.score.compressor, now.score.preset}];
    if (&first == &now) continue;
    Cell kind = kind_cell(now.score.decoder_kind);
    if (first.score.decoder_kind != now.score.decoder_kind)
      kind.text = kind_cell(first.score.decoder_kind).text + " to " + kind.text;
    table.rows.push_back(
        {{now.label},
         {first.run},
         kind,
         change_cell(first.score.archive_bytes, now.score.archive_bytes),
         change_cell(first.score.decoder_bytes, now.score.decoder_bytes),
         marked(change_cell(first.score.total_bytes, now.score.total_bytes), interpreter_mark,
                first.score.decoder_interpreter || now.score.decoder_interpreter),
         marked(multiple_cell(now.totals.encode_wall_s, first.totals.encode_wall_s, 2),
                startup_mark, now.encode.mostly_startup || first.encode.mostly_startup),
         marked(multiple_cell(now.totals.decode_wall_s, first.totals.decode_wall_s, 2),
                startup_mark, now.decode.mostly_startup || first.decode.mostly_startup),
         multiple_cell(now.encode.instructions, first.encode.instructions, 3),
         multiple_cell(now.decode.instructions, first.decode.instructions, 3),
         status_cell(now.totals.status)});
  }
  table.remove_empty_columns({"Encode instructions", "Decode instructions"});
  return table;
}

Table trouble_table(const Standing& standing) {
  Table table{{{"Compressor", Column::name},
               {"File", Column::name},
               {"Status", Column::name},
               {"Reason", Column::prose}}};
  for (const Result& result : standing.results)
    for (const Row* row : result.rows)
      if (row->status != Status::ok)
        table.rows.push_back({{result.label},
                              {row->file},
                              status_cell(row->status),
                              {replace_all(trim(row->reason.value_or("")), "\n", " / ")}});
  return table;
}

Table file_table(const Standing& standing) {
  Table table{{{"File", Column::name}, {"Input"}}};
  const size_t first_result = table.columns.size();
  std::map<std::string_view, size_t> lines;
  for (const Result& result : standing.results) {
    const size_t column = table.columns.size();
    table.columns.push_back({result.label});
    for (const Row* row : result.rows) {
      const auto [line, added] = lines.try_emplace(row->file, table.rows.size());
      if (added) table.rows.emplace_back(first_result + standing.results.size(), bytes_cell({}));
      std::vector<Cell>& cells = table.rows[line->second];
      cells[0] = {row->file};
      if (row->input_bytes) cells[1] = bytes_cell(row->input_bytes);
      cells[column] =
          row->status == Status::ok ? bytes_cell(row->archive_bytes) : status_cell(row->status);
    }
  }
  if (standing.results.size() == 1) return table;
  for (std::vector<Cell>& cells : table.rows) {
    std::optional<double> least;
    for (size_t i = first_result; i < cells.size(); ++i)
      if (cells[i].key && (!least || cells[i].key < least)) least = cells[i].key;
    for (size_t i = first_result; i < cells.size(); ++i)
      if (least && cells[i].key == least) cells[i].style = Style::strong;
  }
  return table;
}

Table row_table(const Standing& standing) {
  Table table{{{"File", Column::name},
               {"Compressor", Column::name},
               {"Archive"},
               {"Ratio"},
               {"Bits/byte"},
               {"Encode"},
               {"Encode start-up"},
               {"Encode CPU"},
               {"Encode instructions"},
               {"Encode memory"},
               {"Decode"},
               {"Decode start-up"},
               {"Decode CPU"},
               {"Decode instructions"},
               {"Decode memory"},
               {"Status", Column::name}}};
  for (const Result& result : standing.results) {
    for (const Row* row : result.rows) {
      // An archive that did not decode has a size, but it is no result.
      const auto proven_bytes = row->status == Status::ok ? row->archive_bytes : std::nullopt;
      table.rows.push_back({{row->file},
                            {result.label},
                            bytes_cell(proven_bytes),
                            decimal_cell(ratio(row->input_bytes, proven_bytes), 3),
                            decimal_cell(bits_per_byte(row->input_bytes, proven_bytes), 3),
                            time_cell(*row, &Row::encode),
                            seconds_cell(row->encode.startup_s),
                            seconds_cell(row->encode.cpu_s),
                            bytes_cell(row->encode.instructions),
                            memory_cell(row->encode.peak_memory_bytes),
                            time_cell(*row, &Row::decode),
                            seconds_cell(row->decode.startup_s),
                            seconds_cell(row->decode.cpu_s),
                            bytes_cell(row->decode.instructions),
                            memory_cell(row->decode.peak_memory_bytes),
                            status_cell(row->status)});
    }
  }
  table.remove_empty_columns(
      {"Encode start-up", "Encode instructions", "Decode start-up", "Decode instructions"});
  return table;
}

Table component_table(const Result& result) {
  Table table{{{"Component", Column::name}, {"Raw"}, {"Coded"}, {"Bits/byte"}, {"Share"}}};
  if (!result.score.archive_bytes) return table;
  std::vector<Component> sums;
  std::map<std::string_view, size_t> places;
  uint64_t header_bytes = 0;
  for (const Row* row : result.rows) {
    if (!row->components) return table;
    header_bytes += row->header_bytes.value_or(0);
    for (const Component& component : *row->components) {
      const auto [place, added] = places.try_emplace(component.name, sums.size());
      if (added) sums.push_back({component.name});
      sums[place->second].raw_bytes += component.raw_bytes;
      sums[place->second].bytes += component.bytes;
    }
  }
  const auto add = [&](const std::string& name, std::optional<uint64_t> raw_bytes, uint64_t bytes) {
    table.rows.push_back(
        {{name},
         bytes_cell(raw_bytes),
         bytes_cell(bytes),
         decimal_cell(bits_per_byte(raw_bytes, bytes), 3),
         decimal_cell(quotient(100.0 * bytes, *result.score.archive_bytes), 2, "%")});
  };
  for (const Component& sum : sums) add(sum.name, sum.raw_bytes, sum.bytes);
  add("header", std::nullopt, header_bytes);
  return table;
}

}  // namespace packscore
