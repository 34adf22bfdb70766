#include "harness/report/board.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <tuple>

#include "harness/base/units.hpp"
#include "harness/entry/entry_text.hpp"
#include "harness/entry/sheet_sum.hpp"
#include "harness/report/charts.hpp"
#include "harness/report/marks.hpp"
#include "harness/report/page.hpp"
#include "harness/report/standings.hpp"

namespace packscore {
namespace {

constexpr double chart_width = 640;
constexpr const char* board_notice =
    "These are local scores, worked out by packscore, and not official results of any contest. "
    "Published records were not run here. Sizes are in bytes.";

struct Line {
  PublishedRecord figures;
  const Entry* entry = nullptr;  // null for a published record
  bool sheet_only = false;
};

// The entries under one contest's rules on one corpus.
struct Contest {
  const Rules* rules;
  const Corpus* corpus;
  std::vector<Line> lines = {};
  std::vector<const Submission*> submissions = {};

  [[nodiscard]] bool has_records() const {
    return corpus->name == rules->corpus && !rules->records.empty();
  }
};

std::string label_of(const Submission& submission, const Contest& contest) {
  const auto label = [](const Submission* one) {
    return compressor_label(one->entry->sheet.compressor, one->entry->sheet.preset);
  };
  const std::string own = label(&submission);
  const bool shared = std::ranges::count(contest.submissions, own, label) > 1;
  return shared ? fmt::format("{} ({})", own, submission.file) : own;
}

std::vector<Contest> contests_of(const std::vector<Submission>& submissions) {
  std::vector<Contest> contests;
  std::map<std::tuple<std::string, int, std::string>, size_t> places;
  for (const Submission& submission : submissions) {
    if (!submission.entry) continue;
    const Entry& entry = *submission.entry;
    const auto [place, added] = places.try_emplace(
        {entry.sheet.rules, entry.sheet.edition, entry.sheet.corpus}, contests.size());
    if (added) contests.push_back({&entry.rules, &entry.corpus});
    contests[place->second].submissions.push_back(&submission);
  }
  for (Contest& contest : contests) {
    if (contest.has_records())
      for (const PublishedRecord& record : contest.rules->records)
        contest.lines.push_back({record});
    for (const Submission* submission : contest.submissions) {
      const Sheet& sheet = submission->entry->sheet;
      const Terms& terms = sheet.terms;
      contest.lines.push_back({{label_of(*submission, contest),
                                {},
                                sheet.total_bytes,
                                terms.archive_bytes,
                                terms.decoder_bytes,
                                sheet.total_bytes - terms.archive_bytes - terms.decoder_bytes,
                                {}},
                               &*submission->entry,
                               submission->sheet_only});
    }
    std::ranges::stable_sort(contest.lines, {},
                             [](const Line& line) { return line.figures.total_bytes; });
  }
  return contests;
}

std::string dated_name(const PublishedRecord& figures) {
  return figures.name + (figures.date ? ", " + *figures.date : "");
}

Cell source_cell(const Line& line) {
  if (!line.entry) return {"published", {}, Style::faint};
  if (line.sheet_only) return {"its score sheet", {}, Style::warn};
  return line.entry->correction ? Cell{"corrected here", {}, Style::warn}
                                : Cell{"verified here", {}, Style::good};
}

Table ranking(const Contest& contest) {
  Table table{{{"Entry", Column::name},
               {"Rank"},
               {"Total"},
               {"To record"},
               {"Data"},
               {"Decoder"},
               {"Kind", Column::name},
               {"Overhead"},
               {"Decode"},
               {"Memory"},
               {"Payout"},
               {"Source", Column::name}}};
  uint64_t rank = 0;
  for (size_t i = 0; i < contest.lines.size(); ++i) {
    const auto& [figures, entry, sheet_only] = contest.lines[i];
    if (i == 0 || figures.total_bytes != contest.lines[i - 1].figures.total_bytes) rank = i + 1;
    const Style style = entry ? Style::strong : Style::plain;
    const auto gap = gap_to_record(*contest.rules, contest.corpus->name, figures.total_bytes);
    const Cell none = bytes_cell({});
    const bool paid = entry && gap && gap->payout_cents;
    table.rows.push_back(
        {{dated_name(figures), {}, style},
         bytes_cell(rank, style),
         total_cell(figures.total_bytes, entry ? entry->sheet.decoder_interpreter : std::nullopt,
                    style),
         gap ? Cell{signed_digits(gap->distance_bytes), double(gap->distance_bytes)} : none,
         bytes_cell(figures.archive_bytes),
         bytes_cell(figures.decoder_bytes),
         kind_cell(entry ? entry->sheet.decoder_kind : std::nullopt),
         bytes_cell(figures.overhead_bytes),
         entry ? seconds_cell(entry->sheet.trial.decode.wall_s) : none,
         entry ? memory_cell(entry->sheet.trial.decode.peak_memory_bytes) : none,
         paid ? Cell{money(*contest.rules, *gap->payout_cents), double(*gap->payout_cents)} : none,
         source_cell(contest.lines[i])});
  }
  if (!contest.has_records()) table.remove_column("To record");
  if (!contest.has_records() || !contest.rules->payout) table.remove_column("Payout");
  return table;
}

std::string added_to(const Sheet& sheet) {
  Strings names;
  for (const AddedFile& file : sheet.decoder_added) names.push_back(file.name);
  return brief_list(names);
}

Strings notes(const Contest& contest) {
  Strings notes{contest.rules->description + "."};
  if (contest.has_records())
    notes.push_back("Source of the records: " + contest.rules->source + ".");
  else
    notes.push_back("packscore lists no published record on " + contest.corpus->name + ".");
  if (const auto most_bytes = contest.has_records() ? winning_bytes(*contest.rules) : std::nullopt;
      most_bytes && *most_bytes + 1 < contest.rules->records.front().total_bytes)
    notes.push_back(fmt::format("A new record must be {} or less.", group_digits(*most_bytes)));
  add_new(notes, rules_notes(*contest.rules));
  if (contest.corpus->synthetic) notes.emplace_back("The corpus is synthetic.");
  for (const auto& [figures, entry, sheet_only] : contest.lines) {
    if (figures.note) notes.push_back(fmt::format("{}: {}.", figures.name, *figures.note));
    if (!entry) continue;
    if (sheet_only)
      add_new(notes,
              {"A score sheet's figures are its maker's. Nothing was decoded for this page."});
    if (sheet_only && entry->sheet.format_version == 1)
      notes.push_back(
          figures.name +
          ": its sheet has format version 1, so the total was not checked in the closed world.");
    if (entry->edition_note) notes.push_back(figures.name + ": " + *entry->edition_note);
    if (!contest.rules->packers.empty())
      notes.push_back(figures.name + ": its decoder is packed by " + entry->sheet.packer + ".");
    if (entry->correction)
      notes.push_back(figures.name + " was undercounted: " + *entry->correction);
    else if (!entry->sheet.decoder_added.empty())
      notes.push_back(fmt::format("{}: its decoder's package counts {}.", figures.name,
                                  added_to(entry->sheet)));
    if (entry->sheet.decoder_interpreter) add_new(notes, {interpreter_legend + std::string(".")});
    for (const std::string& warning : entry->sheet.trial.warnings)
      notes.push_back(figures.name + ": " + warning);
    for (const LimitCheck& check : entry->sheet.trial.limits)
      if (check.verdict != "holds")
        notes.push_back(fmt::format("{}, {}: {} ({}).", figures.name, check.limit, check.verdict,
                                    check.measured));
  }
  return notes;
}

std::string chart(const Contest& contest) {
  std::vector<Bar> bars;
  for (const auto& [figures, entry, sheet_only] : contest.lines) {
    Bar bar{dated_name(figures),
            {0, 0, figures.total_bytes},
            (entry && entry->sheet.decoder_interpreter ? interpreter_mark : "") +
                group_digits(figures.total_bytes),
            entry != nullptr};
    if (entry)
      bar.bytes = {*figures.archive_bytes, figures.total_bytes - *figures.archive_bytes, 0};
    bars.push_back(bar);
  }
  const std::vector<Series> series{
      {"Data", svg::blue}, {"Decoder and overhead", svg::orange}, {"Published", svg::grey}};
  const char* title = "Totals";
  return html_figure(stacked_bars(bars, series, chart_width).finish(title), title,
                     "Shorter is better. Published records are grey.", "wide");
}

// They are on enwik8 and enwik9, from their submitters' own machines.
Table published_rows(const Contest& contest) {
  Table table{{{"Program", Column::name},
               {"Rank"},
               {"enwik8"},
               {"enwik9"},
               {"Decoder"},
               {"Kind", Column::name},
               {"Total"},
               {"Encode ns/byte"},
               {"Decode ns/byte"},
               {"Memory MB"}}};
  if (contest.corpus->name != contest.rules->corpus && contest.corpus->name != "enwik8")
    return table;
  const auto speed = [](double ns) { return decimal_cell(ns, ns < 10 ? 1 : 0); };
  for (const BenchmarkRow& row : contest.rules->published_rows)
    table.rows.push_back({{row.program},
                          bytes_cell(row.rank),
                          bytes_cell(row.enwik8_bytes),
                          bytes_cell(row.enwik9_bytes),
                          bytes_cell(row.decoder_bytes),
                          {row.kind},
                          bytes_cell(row.total_bytes),
                          speed(row.encode_ns),
                          speed(row.decode_ns),
                          bytes_cell(row.memory_mb)});
  return table;
}

Table refusals(const std::vector<Submission>& submissions) {
  Table table{{{"File", Column::name}, {"Why it was refused", Column::prose}}};
  for (const Submission& submission : submissions)
    if (!submission.entry) table.rows.push_back({{submission.file}, {submission.fault}});
  return table;
}

Table checked_files(const std::vector<Submission>& submissions) {
  Table table{{{"File", Column::name}, {"Layout", Column::name}, {"SHA-256", Column::prose}}};
  for (const Submission& submission : submissions)
    if (submission.entry && !submission.sheet_only)
      table.rows.push_back({{submission.file},
                            {submission.entry->sheet.solid ? "solid" : "file by file"},
                            {submission.sha256}});
  return table;
}

std::string section(BoardFormat format, const std::string& heading, const Table& table,
                    const Strings& notes = {}) {
  if (table.rows.empty()) return "";
  if (format == BoardFormat::html)
    return html_element("h2", heading) + html_table(table) + html_notes(notes);
  if (format == BoardFormat::markdown)
    return fmt::format("\n## {}\n\n{}{}{}", markdown_text(heading), markdown_table(table),
                       notes.empty() ? "" : "\n", markdown_notes(notes));
  std::string text = fmt::format("{}\n\n{}\n", heading, terminal_table(table));
  for (const std::string& note : notes) text += printable(note) + '\n';
  return text + (notes.empty() ? "" : "\n");
}

}  // namespace

std::string board_text(const std::vector<Submission>& submissions, BoardFormat format) {
  std::string body = section(format, "Refused entries", refusals(submissions));
  for (const Contest& contest : contests_of(submissions)) {
    std::string title = contest_title(*contest.rules, contest.corpus->name);
    if (contest.submissions[0]->outdated)
      title += fmt::format(", by the outdated edition {}", contest.rules->terms.edition);
    body += section(format, title, ranking(contest), notes(contest));
    if (format == BoardFormat::html) body += chart(contest);
    body += section(format, "Published rows of the benchmark, for context", published_rows(contest),
                    {"A selection from a copy of its table, which is older than the record. The "
                     "figures are their submitters', from their own machines.",
                     "Kind: s is source, x an executable, and d only decodes. The total of stc "
                     "leaves out its decoder, as the copy does."});
  }
  if (format == BoardFormat::terminal) return body + board_notice + '\n';
  body += section(format, "Entries that were decoded", checked_files(submissions));
  if (format == BoardFormat::markdown) return fmt::format("# Board\n\n{}\n{}", board_notice, body);
  return html_page("Board", html_element("p", board_notice, "lead") + body);
}

}  // namespace packscore
