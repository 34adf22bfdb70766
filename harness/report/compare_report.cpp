#include "harness/report/compare_report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <functional>

#include "harness/base/units.hpp"
#include "harness/report/marks.hpp"

namespace packscore {
namespace {

// A comment on GitHub holds 65,536 characters.
constexpr size_t most_markdown_lines = 80;

struct ComparedTable {
  std::string title;
  Table table;
  bool detail = false;  // Markdown folds it away
};

Cell compared_label(const auto& of) { return {of.compressor + ":" + of.preset}; }
Cell compared_file(const RowChange& row) { return {row.corpus + "/" + row.file}; }

// Old, new, their difference and that as a share, after the cells that `line` has.
std::vector<Cell> with_counts(std::vector<Cell> line, const Counts& counts,
                              bool comparable = true) {
  const std::optional<uint64_t> base = comparable ? counts.before : std::nullopt;
  Cell share = decimal_cell({}, 0);
  if (base > 0 && counts.after && counts.differs())
    share = {fmt::format("{:+.2f}%", 100 * (double(*counts.after) / double(*base) - 1))};
  line.insert(line.end(), {bytes_cell(counts.before), bytes_cell(counts.after),
                           change_cell(base, counts.after), share});
  return line;
}

Table counts_table(const Strings& heads) {
  Table table;
  for (const std::string& head : heads) table.columns.push_back({head, Column::name});
  table.columns.insert(table.columns.end(), {{"Old"}, {"New"}, {"Change"}, {"Share"}});
  return table;
}

Table compared_totals(const RunComparison& comparison) {
  Table table = counts_table({"Compressor", "Corpus", "Bytes of"});
  for (const ScoreChange& score : comparison.scores) {
    const auto line = [&](const std::string& part, const Counts& counts, bool comparable) {
      return with_counts({compared_label(score), {score.corpus}, {part}}, counts, comparable);
    };
    Strings kinds;
    for (const auto& kind : {score.decoder_kind.before, score.decoder_kind.after})
      if (kind && (kinds.empty() || kinds[0] != *kind)) kinds.push_back(*kind);
    table.rows.push_back(line("archives", score.archive_bytes, score.same_inputs));
    table.rows.push_back(
        line(kinds.empty() ? "decoder" : fmt::format("decoder ({})", join(kinds, ", then ")),
             score.decoder_bytes, true));
    std::vector<Cell> total = line("total", score.total_bytes, score.same_inputs);
    total[3] = total_cell(score.total_bytes.before, score.decoder_interpreter.before, Style::plain);
    total[4] = total_cell(score.total_bytes.after, score.decoder_interpreter.after, Style::plain);
    table.rows.push_back(total);
  }
  return table;
}

// Why the row's figures do not compare; empty if they do.
std::string obstacle_in(const RowChange& row) {
  if (!row.status.before) return "only in the new run";
  if (!row.status.after) return "only in the old run";
  if (row.status.before != "ok" || row.status.after != "ok")
    return fmt::format("{}, then {}", *row.status.before, *row.status.after);
  return row.input_changed ? "the input changed" : "";
}

Table compared_files(const RunComparison& comparison) {
  Table table = counts_table({"Compressor", "File"});
  table.columns.push_back({"Note", Column::prose});
  bool noted = false;
  for (const RowChange& row : comparison.rows) {
    const std::string obstacle = obstacle_in(row);
    if (obstacle.empty() && !row.archive_bytes.differs()) continue;
    table.rows.push_back(with_counts({compared_label(row), compared_file(row)}, row.archive_bytes,
                                     obstacle.empty()));
    table.rows.back().push_back({obstacle, {}, Style::warn});
    noted |= !obstacle.empty();
  }
  if (!noted) table.remove_column("Note");
  return table;
}

Table compared_components(const RunComparison& comparison) {
  Table table = counts_table({"Compressor", "File", "Component"});
  for (const RowChange& row : comparison.rows)
    for (const ComponentChange& component : row.components)
      if (component.bytes.differs() && !row.input_changed)
        table.rows.push_back(with_counts(
            {compared_label(row), compared_file(row), {component.name}}, component.bytes));
  return table;
}

void for_compared_steps(const RunComparison& comparison, auto visit) {
  for (const RowChange& row : comparison.rows)
    if (obstacle_in(row).empty()) {
      visit(std::vector<Cell>{compared_label(row), compared_file(row), {"encode"}}, row.encode);
      visit(std::vector<Cell>{compared_label(row), compared_file(row), {"decode"}}, row.decode);
    }
}

Cell speed_verdict(const SpeedChange& speed) {
  if (speed.verdict != Speed::unclear)
    return {
        speed_name(speed.verdict), {}, speed.verdict == Speed::faster ? Style::good : Style::bad};
  if (!speed.repeats_to_decide) return {"unclear; more repeats would not tell"};
  return {fmt::format("unclear; {} repeats would decide", *speed.repeats_to_decide)};
}

Table compared_times(const RunComparison& comparison) {
  Table table{{{"Compressor", Column::name},
               {"File", Column::name},
               {"Step", Column::name},
               {"Old"},
               {"New"},
               {"Ratio"},
               {"95% interval"},
               {"Verdict", Column::prose}}};
  std::vector<std::vector<Cell>> unclear;
  for_compared_steps(comparison, [&](std::vector<Cell> line, const StepChange& step) {
    const auto& interval = step.speed.interval;
    line.insert(line.end(),
                {seconds_cell(step.wall_s.before),
                 seconds_cell(step.wall_s.after),
                 decimal_cell(step.speed.ratio, 2),
                 {interval ? fmt::format("{:.2f} to {:.2f}", interval->low, interval->high) : "-"},
                 speed_verdict(step.speed)});
    (step.speed.verdict == Speed::unclear ? unclear : table.rows).push_back(line);
  });
  table.rows.insert(table.rows.end(), unclear.begin(), unclear.end());
  return table;
}

Table compared_instructions(const RunComparison& comparison) {
  Table table = counts_table({"Compressor", "File", "Step"});
  for_compared_steps(comparison, [&](const std::vector<Cell>& line, const StepChange& step) {
    if (step.instructions.before && step.instructions.after)
      table.rows.push_back(with_counts(line, step.instructions));
  });
  return table;
}

std::vector<ComparedTable> compared_tables(const RunComparison& comparison) {
  std::vector<ComparedTable> tables{
      {"Totals", compared_totals(comparison)},
      {"Archives that changed", compared_files(comparison)},
      {"Components that changed", compared_components(comparison), true},
      {"Times, new over old", compared_times(comparison)},
      {"Instructions", compared_instructions(comparison)}};
  std::erase_if(tables, [](const ComparedTable& one) { return one.table.rows.empty(); });
  return tables;
}

std::string comparison_headline(const RunComparison& comparison) {
  const auto archives = [&](auto order) {
    return std::ranges::count_if(comparison.rows, [&](const RowChange& row) {
      return obstacle_in(row).empty() && order(row.archive_bytes.after, row.archive_bytes.before);
    });
  };
  const auto times = [&](Speed speed) {
    size_t count = 0;
    for_compared_steps(comparison, [&](const std::vector<Cell>&, const StepChange& step) {
      count += step.speed.verdict == speed;
    });
    return count;
  };
  const size_t apart = comparison.rows.size() - size_t(archives([](auto, auto) { return true; }));
  // Only the verdicts that were given are named.
  Strings speeds;
  for (const Speed speed : {Speed::faster, Speed::slower, Speed::unclear})
    if (times(speed) > 0) speeds.push_back(fmt::format("{} {}", times(speed), speed_name(speed)));
  return fmt::format("Archives: {} smaller, {} larger, {} the same{}. Times: {}.",
                     archives(std::less()), archives(std::greater()), archives(std::equal_to()),
                     apart > 0 ? fmt::format(", {} not compared", apart) : "",
                     speeds.empty() ? "none compared" : join(speeds, ", "));
}

Strings comparison_notes(const RunComparison& comparison) {
  Strings notes = comparison.notes;
  const auto& scores = comparison.scores;
  if (std::ranges::any_of(scores, [](const ScoreChange& score) {
        return !score.same_inputs && score.archive_bytes.before && score.archive_bytes.after;
      }))
    notes.emplace_back("Totals over different inputs show no change.");
  if (std::ranges::any_of(scores, [](const ScoreChange& score) {
        return score.decoder_interpreter.before || score.decoder_interpreter.after;
      }))
    notes.push_back(std::string(interpreter_legend) + ".");
  bool wants_repeats = false;
  for_compared_steps(comparison, [&](const std::vector<Cell>&, const StepChange& step) {
    wants_repeats |= step.speed.repeats_to_decide.has_value();
  });
  if (wants_repeats) notes.emplace_back("For N repeats, make both runs again with --repeat N.");
  return notes;
}

}  // namespace

std::string comparison_text(const RunComparison& comparison) {
  std::string text;
  for (const ComparedTable& one : compared_tables(comparison))
    text += fmt::format("{}\n{}\n", one.title, terminal_table(one.table));
  for (const std::string& note : comparison_notes(comparison)) text += printable(note) + "\n";
  return text + comparison_headline(comparison) + "\n";
}

std::string comparison_markdown(const RunComparison& comparison) {
  std::string text = "### packscore compare\n\n" + comparison_headline(comparison) + "\n\n";
  for (ComparedTable& one : compared_tables(comparison)) {
    const size_t lines = one.table.rows.size();
    one.table.rows.resize(std::min(lines, most_markdown_lines));
    std::string body = markdown_table(one.table);
    if (lines > most_markdown_lines)
      body +=
          fmt::format("\nAnd {} more; `--format text` shows all.\n", lines - most_markdown_lines);
    text += one.detail || lines > most_markdown_lines / 4
                ? fmt::format("<details><summary>{} ({})</summary>\n\n{}\n</details>\n\n",
                              one.title, counted(lines, "line"), body)
                : fmt::format("**{}**\n\n{}\n", one.title, body);
  }
  return text + markdown_notes(comparison_notes(comparison));
}

}  // namespace packscore
