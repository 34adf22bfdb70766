#include "harness/report/history.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <utility>

#include "harness/base/error.hpp"
#include "harness/base/units.hpp"
#include "harness/report/charts.hpp"
#include "harness/report/marks.hpp"
#include "harness/report/notes.hpp"
#include "harness/report/tables.hpp"

namespace packscore {
namespace {

constexpr double history_chart_width = 460;
constexpr size_t least_commit_digits = 7;
constexpr const char* history_lead =
    "Each run is labelled by its commit, with + if it had uncommitted changes, or else by its "
    "folder. Sizes are in bytes. Speed is input bytes over wall time.";

// As many digits as tell each commit from the others.
size_t commit_digits(const std::vector<NamedLedger>& runs) {
  Strings commits;
  for (const NamedLedger& run : runs) commits.push_back(run.ledger.environment.commit.value_or(""));
  std::ranges::sort(commits);
  size_t digits = least_commit_digits;
  for (size_t i = 1; i < commits.size(); ++i)
    while (commits[i] != commits[i - 1] &&
           commits[i].compare(0, digits, commits[i - 1], 0, digits) == 0)
      ++digits;
  return digits;
}

Strings commit_labels(const std::vector<NamedLedger>& runs) {
  const size_t digits = commit_digits(runs);
  Strings labels;
  std::map<std::string, int> uses;
  for (const auto& [name, ledger] : runs) {
    const Environment& made = ledger.environment;
    labels.push_back(
        made.commit ? made.commit->substr(0, digits) + (made.modified == true ? "+" : "") : name);
    ++uses[labels.back()];
  }
  for (size_t i = 0; i < runs.size(); ++i)
    if (uses[labels[i]] > 1) labels[i] += fmt::format(" ({})", runs[i].name);
  return labels;
}

// For each compressor and corpus, its results in the order of the runs and labelled by commit.
std::vector<Standing> histories_of(const std::vector<NamedLedger>& runs) {
  const Strings labels = commit_labels(runs);
  std::vector<Standing> histories;
  for (Standing& standing : standings_of(runs)) {
    std::vector<Result> results = std::exchange(standing.results, {});
    std::ranges::stable_sort(results, {}, &Result::run_index);
    std::map<std::pair<std::string, std::string>, size_t> places;
    for (Result& result : results) {
      const Score& score = result.score;
      const auto [place, added] =
          places.try_emplace({score.compressor, score.preset}, histories.size());
      if (added)
        histories.emplace_back(standing).title = fmt::format(
            "{} on {}", compressor_label(score.compressor, score.preset), standing.title);
      result.label = labels[result.run_index];
      histories[place->second].results.push_back(std::move(result));
    }
  }
  return histories;
}

Cell speed_cell(const Result& result, std::optional<double> wall_s, const Effort& effort) {
  if (!wall_s || *wall_s <= 0 || !result.score.input_bytes) return bytes_cell({});
  const double mb_per_s = double(*result.score.input_bytes) / 1e6 / *wall_s;
  const int places = mb_per_s < 0.1 ? 4 : mb_per_s < 10 ? 2 : 1;
  return marked(decimal_cell(mb_per_s, places, " MB/s"), startup_mark, effort.mostly_startup);
}

Table history_table(const Standing& history) {
  Table table{{{"Commit", Column::name},
               {"Run", Column::name},
               {"Date", Column::name},
               {"Kind", Column::name},
               {"Archive"},
               {"Decoder"},
               {"As program"},
               {"Total"},
               {"Change"},
               {"Encode speed"},
               {"Decode speed"},
               {"Encode instructions"},
               {"Decode instructions"},
               {"Status", Column::name}}};
  const Score* before = nullptr;
  for (const Result& result : history.results) {
    const Score& score = result.score;
    const Environment& made = result.ledger->environment;
    const auto size = score.total_bytes && before && before->total_bytes ? &Score::total_bytes
                                                                         : &Score::archive_bytes;
    table.rows.push_back({{result.label},
                          {result.run},
                          {made.commit_date.value_or(made.date).substr(0, sizeof "YYYY-MM-DD" - 1)},
                          kind_cell(score.decoder_kind),
                          bytes_cell(score.archive_bytes),
                          bytes_cell(score.decoder_bytes),
                          bytes_cell(result.record->decoder_program_bytes),
                          total_cell(score.total_bytes, score.decoder_interpreter),
                          change_cell(before ? before->*size : std::nullopt, score.*size),
                          speed_cell(result, result.totals.encode_wall_s, result.encode),
                          speed_cell(result, result.totals.decode_wall_s, result.decode),
                          bytes_cell(result.encode.instructions),
                          bytes_cell(result.decode.instructions),
                          status_cell(result.totals.status)});
    if (score.complete) before = &score;
  }
  table.remove_empty_columns({"As program", "Encode instructions", "Decode instructions"});
  return table;
}

struct HistoryChart {
  std::string title;
  std::string caption;
  svg::Canvas canvas;
};

// The charts are drawn from the table's columns, so the two cannot disagree.
std::vector<HistoryChart> history_charts(const Table& table) {
  struct Charted {
    const char* head;
    const char* unit;
    bool from_zero;  // a time varies by chance, which a cut axis would make look like a change
    const char* caption;
  };
  constexpr const char* size_caption = "Lower is better. The axis does not start at 0.";
  constexpr const char* speed_caption = "Higher is better.";
  std::vector<HistoryChart> charts;
  for (const auto& [head, unit, from_zero, caption] :
       {Charted{"Total", " (bytes)", false, size_caption},
        {"Archive", " (bytes)", false, size_caption},
        {"Encode speed", " (MB/s)", true, speed_caption},
        {"Decode speed", " (MB/s)", true, speed_caption},
        {"Encode instructions", "", false, size_caption},
        {"Decode instructions", "", false, size_caption}}) {
    const auto column = std::ranges::find(table.columns, head, &Column::head);
    if (column == table.columns.end()) continue;
    std::vector<SeriesPoint> points;
    std::string legend = caption;
    const auto explain = [&](bool needed, const char* sentence) {
      if (needed && !contains(legend, sentence)) legend += sentence;
      return needed;
    };
    for (const std::vector<Cell>& row : table.rows) {
      const Cell& cell = row[column - table.columns.begin()];
      explain(!cell.key, " A cross is a run with no such figure.");
      const bool has_mark =
          explain(cell.text.starts_with(startup_mark), " An orange point is mostly start-up.") ||
          explain(cell.text.starts_with(interpreter_mark),
                  " An orange point rests on a free interpreter.");
      points.push_back({row[0].text, cell.key, cell.text, has_mark});
    }
    if (std::ranges::any_of(points, [](const SeriesPoint& point) { return bool(point.value); }))
      charts.push_back(
          {head, legend,
           series_chart(points, std::string(head) + unit, from_zero, history_chart_width)});
  }
  return charts;
}

Strings kinds_of(const Standing& history) {
  Strings kinds;
  for (const Result& result : history.results)
    if (const auto& kind = result.score.decoder_kind; kind && std::ranges::count(kinds, *kind) == 0)
      kinds.push_back(*kind);
  return kinds;
}

}  // namespace

void order_by_commit(std::vector<NamedLedger>& runs) {
  const auto date = [](const NamedLedger& run) { return run.ledger.environment.commit_date; };
  if (std::ranges::all_of(runs, [&](const NamedLedger& run) { return date(run).has_value(); }))
    std::ranges::stable_sort(runs, {}, date);
}

std::string history_html(const std::vector<NamedLedger>& runs) {
  std::string body = html_element("p", history_lead, "lead");
  for (const Standing& history : histories_of(runs)) {
    const Table table = history_table(history);
    std::string figures;
    for (const auto& [title, caption, canvas] : history_charts(table))
      figures += html_figure(canvas.finish(title), title, caption);
    body += html_element("h2", history.title) +
            html_element("p", standing_summary(history), "lead") + html_figures(figures) +
            html_table(table) + html_notes(standing_notes(history));
  }
  return html_page("History of size and speed", body);
}

std::string history_markdown(const std::vector<NamedLedger>& runs) {
  std::string out = fmt::format("# History of size and speed\n\n{}\n", history_lead);
  for (const Standing& history : histories_of(runs)) {
    out += fmt::format("\n## {}\n\n{}\n\n{}", markdown_text(history.title),
                       markdown_text(standing_summary(history)),
                       markdown_table(history_table(history)));
    if (const Strings notes = standing_notes(history); !notes.empty())
      out += '\n' + markdown_notes(notes);
  }
  return out;
}

std::string history_text(const std::vector<NamedLedger>& runs) {
  Strings parts;
  for (const Standing& history : histories_of(runs))
    parts.push_back(fmt::format(
        "{}: {}\n\n{}{}", printable(history.title), printable(standing_summary(history)),
        terminal_table(history_table(history)), terminal_notes(standing_notes(history))));
  return join(parts, "\n");
}

std::string history_svg(const std::vector<NamedLedger>& runs) {
  constexpr double line_px = 18;
  std::vector<svg::Canvas> parts;
  const auto add_line = [&](std::string_view words, const char* colour, bool bold) {
    parts.emplace_back(history_chart_width, line_px)
        .text({8, line_px / 2}, words, svg::Anchor::start, colour, bold);
  };
  bool has_chart = false;
  for (const Standing& history : histories_of(runs)) {
    add_line(history.title, svg::ink, true);
    if (const Strings kinds = kinds_of(history); !kinds.empty())
      add_line("Decoder: " + join(kinds, ", then "), svg::faint_ink, false);
    for (const HistoryChart& chart : history_charts(history_table(history))) {
      has_chart = true;
      parts.push_back(chart.canvas);
      for (const std::string& sentence : split(chart.caption, '.'))
        add_line(trim(sentence), svg::faint_ink, false);
    }
  }
  if (!has_chart) throw Failure("no score is complete, so there is nothing to plot");
  return svg::stacked(parts).finish("Size and speed over a series of runs");
}

}  // namespace packscore
