#include "harness/report/tables.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "harness/base/units.hpp"

namespace packscore {
namespace {

Cell status_cell(Status status) {
  const Style trouble = status == Status::blocked ? Style::warn : Style::bad;
  return {status_name(status), {}, status == Status::ok ? Style::good : trouble};
}

std::optional<double> quotient(std::optional<double> above, std::optional<double> below) {
  return above && below && *below > 0 ? std::optional(*above / *below) : std::nullopt;
}

// A run's only wall time, or the median of several with their spread.
Cell time_cell(const Measurement& measured) {
  Cell cell = seconds_cell(measured.wall_s);
  if (measured.wall_spread_s) cell.text += " (" + format_seconds(*measured.wall_spread_s) + ")";
  return cell;
}

// Adds "`note`: a, b." for the results of which `holds` is true, if there are any.
template <class Test>
void note_results(Strings& notes, const Standing& standing, std::string_view note, Test holds) {
  Strings labels;
  for (const Result& result : standing.results)
    if (holds(result)) labels.push_back(result.label);
  if (labels.empty()) return;
  const bool all = labels.size() > 1 && labels.size() == standing.results.size();
  notes.push_back(fmt::format("{}: {}.", note, all ? "all compressors" : join(labels, ", ")));
}

bool machines_differ(const Standing& standing) {
  std::optional<std::string> first;
  for (const Result& result : standing.results) {
    for (const Row* row : result.rows) {
      if (row->status != Status::ok) continue;
      // A row names its machine only if an executor sent it elsewhere.
      const std::string& machine = row->machine ? *row->machine : result.ledger->environment.cpu;
      if (first && *first != machine) return true;
      first = machine;
    }
  }
  return false;
}

}  // namespace

std::string standing_summary(const Standing& standing) {
  const ScoringTerms& rules = standing.rules;
  Strings terms{"archive", "decoder"};
  if (rules.decoder_weight != 1) terms[1] = fmt::format("{} x decoder", rules.decoder_weight);
  if (rules.counts_compressor) terms.emplace_back("compressor");
  if (rules.counts_options) terms.emplace_back("options");
  if (rules.bytes_per_archive)
    terms.push_back(counted(rules.bytes_per_archive, "byte") + " an archive");
  if (std::ranges::any_of(standing.results, [](const Result& result) {
        return !result.rows.front()->members.empty();
      }))
    terms.emplace_back("a solid archive's index");
  return fmt::format("{}{}. Rules {}: total = {}.", counted(standing.files, "file"),
                     standing.input_bytes ? ", " + counted(*standing.input_bytes, "byte") : "",
                     rules.name, join(terms, " + "));
}

Strings standing_notes(const Standing& standing) {
  Strings notes;
  if (standing.synthetic)
    notes.emplace_back("This corpus is synthetic: it says little about results on real data.");
  for (const Result& result : standing.results) {
    const Score& score = result.score;
    if (!score.complete) continue;
    const CompressorRecord* record =
        find_compressor(*result.ledger, score.compressor, score.preset);
    if (!score.total_bytes)
      notes.push_back(fmt::format("{} has no total and no rank: the size of its {} is unknown.",
                                  result.label, score.decoder_bytes ? "compressor" : "decoder"));
    if (record && record->decoder_note)
      notes.push_back(fmt::format("{}: {}.", result.label, *record->decoder_note));
  }
  const auto any_row = [](auto holds) {
    return [holds](const Result& result) { return std::ranges::any_of(result.rows, holds); };
  };
  note_results(notes, standing, "Timed side by side with other rows, so times may be too long",
               [](const Result& result) { return result.totals.side_by_side; });
  note_results(notes, standing, "Run with no isolation, so a decoder could have read the original",
               [](const Result& result) { return result.ledger->environment.isolation == "none"; });
  note_results(notes, standing, "Not deterministic, as two encodes of one file differed",
               any_row([](const Row* row) { return row->deterministic == false; }));
  note_results(notes, standing, "Edited after the run, as `packscore verify` will show",
               any_row([](const Row* row) { return row->seal && !row->seal_holds; }));
  if (machines_differ(standing))
    notes.emplace_back("The times come from different types of machine and do not compare.");
  return notes;
}

Table score_table(const Standing& standing) {
  Table table{{{"Compressor", Column::name},
               {"Rank"},
               {"Archive"},
               {"Decoder"},
               {"Overhead"},
               {"Total"},
               {"Ratio"},
               {"Bits/byte"},
               {"Encode"},
               {"Decode"},
               {"Memory"},
               {"Status", Column::name}}};
  bool has_overhead = false;
  for (const Result& result : standing.results) {
    const Score& score = result.score;
    const Totals& totals = result.totals;
    has_overhead |= score.overhead_bytes > 0;
    const Cell unknown{"unknown", {}, Style::faint};
    table.rows.push_back(
        {{result.label},
         bytes_cell(result.rank),
         bytes_cell(score.archive_bytes),
         score.complete && !score.decoder_bytes ? unknown : bytes_cell(score.decoder_bytes),
         bytes_cell(score.overhead_bytes),
         bytes_cell(score.total_bytes, Style::strong),
         decimal_cell(ratio(score.input_bytes, score.archive_bytes), 3),
         decimal_cell(bits_per_byte(score.input_bytes, score.archive_bytes), 3),
         seconds_cell(totals.encode_wall_s),
         seconds_cell(totals.decode_wall_s),
         memory_cell(std::max(totals.encode_peak_memory_bytes, totals.decode_peak_memory_bytes)),
         status_cell(totals.status)});
  }
  if (!has_overhead) table.remove_column("Overhead");
  return table;
}

Table change_table(const Standing& standing) {
  Table table{{{"Compressor", Column::name},
               {"Against", Column::name},
               {"Archive"},
               {"Decoder"},
               {"Total"},
               {"Encode time"},
               {"Decode time"},
               {"Status", Column::name}}};
  std::map<std::pair<std::string, std::string>, const Result*> firsts;
  for (const Result& result : standing.results) {
    const Result*& first = firsts[{result.score.compressor, result.score.preset}];
    if (!first || result.run_index < first->run_index) first = &result;
  }
  for (const Result& now : standing.results) {
    const Result& first = *firsts[{now.score.compressor, now.score.preset}];
    if (&first == &now) continue;
    table.rows.push_back(
        {{now.label},
         {first.run},
         change_cell(first.score.archive_bytes, now.score.archive_bytes),
         change_cell(first.score.decoder_bytes, now.score.decoder_bytes),
         change_cell(first.score.total_bytes, now.score.total_bytes),
         decimal_cell(quotient(now.totals.encode_wall_s, first.totals.encode_wall_s), 2, "×"),
         decimal_cell(quotient(now.totals.decode_wall_s, first.totals.decode_wall_s), 2, "×"),
         status_cell(now.totals.status)});
  }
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
               {"Encode CPU"},
               {"Encode memory"},
               {"Decode"},
               {"Decode CPU"},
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
                            time_cell(row->encode),
                            seconds_cell(row->encode.cpu_s),
                            memory_cell(row->encode.peak_memory_bytes),
                            time_cell(row->decode),
                            seconds_cell(row->decode.cpu_s),
                            memory_cell(row->decode.peak_memory_bytes),
                            status_cell(row->status)});
    }
  }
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

Strings method_notes(const Ledger& ledger) {
  const Environment& machine = ledger.environment;
  const RunSettings& settings = ledger.settings;
  Strings run{counted(settings.repeat, "sample") + " of each command",
              counted(settings.jobs, "job") + " at a time", "executor " + settings.executor};
  if (settings.solid) run.emplace_back("solid archives");
  if (settings.timeout_s) run.push_back("time limit " + format_seconds(*settings.timeout_s));
  if (settings.memory_limit_bytes)
    run.push_back("memory limit " + format_memory(*settings.memory_limit_bytes));
  Strings tools;
  for (const CompressorRecord& record : ledger.compressors) {
    const std::string tool = record.compressor + " (" + record.version.value_or("") + ")";
    if (record.version && std::ranges::find(tools, tool) == tools.end()) tools.push_back(tool);
  }
  Strings notes{
      fmt::format("Machine: {}, {}, {} of memory, {}.", machine.cpu, counted(machine.cores, "core"),
                  format_memory(machine.memory_bytes), machine.kernel),
      fmt::format("Run: packscore {} on {}; {}.", machine.packscore, machine.date, join(run, ", ")),
      fmt::format("Isolation: {}{}.", machine.isolation,
                  machine.isolation_note ? " (" + *machine.isolation_note + ")" : ""),
      fmt::format("Memory: {}.", machine.memory_method),
      fmt::format("Decoder size: {}.", machine.decoder_method)};
  if (machine.compiler) notes.push_back(fmt::format("Compiler: {}.", *machine.compiler));
  if (!tools.empty()) notes.push_back(fmt::format("Programs: {}.", join(tools, ", ")));
  return notes;
}

}  // namespace packscore
