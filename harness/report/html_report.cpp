// The reports that hold charts: the page, and its plot alone.
#include <fmt/format.h>

#include <algorithm>

#include "harness/base/error.hpp"
#include "harness/base/units.hpp"
#include "harness/report/charts.hpp"
#include "harness/report/marks.hpp"
#include "harness/report/notes.hpp"
#include "harness/report/tables.hpp"

namespace packscore {
namespace {

// Two charts of this width fill a wide page, and one is still legible on a phone.
constexpr double page_chart_width = 460;
constexpr double chart_height = 380;
// The width of a README on GitHub.
constexpr double lone_plot_width = 800;
constexpr double lone_plot_height = 440;
// A run over thousands of loose files has as many corpora; later ones get tables only.
constexpr size_t most_charted_standings = 50;

const char* size_name(PlottedSize size) {
  return size == PlottedSize::total ? "Total, with the decoder" : "Archive alone";
}

std::vector<TimedSize> timed_sizes(const Standing& standing, PlottedSize size) {
  // Rows that shared the machine have wall times that would misplace them.
  const bool cpu = std::ranges::any_of(
      standing.results, [](const Result& result) { return result.totals.side_by_side; });
  std::vector<TimedSize> points;
  for (const Result& result : standing.results) {
    const Totals& totals = result.totals;
    const auto bytes =
        size == PlottedSize::total ? result.score.total_bytes : result.score.archive_bytes;
    const auto encode_s = cpu ? totals.encode_cpu_s : totals.encode_wall_s;
    const auto decode_s = cpu ? totals.decode_cpu_s : totals.decode_wall_s;
    if (bytes && encode_s && decode_s)
      points.push_back(
          {result.label, *encode_s + *decode_s, *bytes, cpu, result.score.decoder_kind,
           size == PlottedSize::total && result.score.decoder_interpreter,
           mostly_startup(
               startup_s(result.rows, &Row::encode) + startup_s(result.rows, &Row::decode),
               totals.encode_wall_s.value_or(0) + totals.decode_wall_s.value_or(0))});
  }
  return points;
}

std::string plot_figure(const Standing& standing, PlottedSize size, std::string_view title,
                        std::string_view caption) {
  const std::vector<TimedSize> points = timed_sizes(standing, size);
  if (points.empty()) return "";
  return html_figure(
      time_size_plot(points, size_name(size), page_chart_width, chart_height).finish(title), title,
      caption);
}

std::string size_figure(const Standing& standing) {
  std::vector<Bar> bars;
  bool has_unknown = false;
  for (const Result& result : standing.results) {
    const Score& score = result.score;
    if (!score.archive_bytes) continue;
    has_unknown |= !score.total_bytes;
    const std::string total = score.total_bytes
                                  ? total_cell(score.total_bytes, score.decoder_interpreter).text
                                  : "unknown";
    bars.push_back(
        {result.label,
         {*score.archive_bytes, score.decoder_bytes.value_or(0), score.overhead_bytes.value_or(0)},
         score.decoder_kind ? *score.decoder_kind + ", " + total : total});
  }
  if (bars.empty()) return "";
  const std::vector<Series> series{
      {"Archive", svg::blue}, {"Decoder", svg::orange}, {"Overhead", svg::grey}};
  const char* title = "What each total is made of";
  return html_figure(stacked_bars(bars, series, page_chart_width).finish(title), title,
                     fmt::format("The decoder's kind and the total in bytes are at the right.{}",
                                 has_unknown ? " Where it is unknown, the bar lacks a term." : ""));
}

std::string memory_figure(const Standing& standing) {
  std::vector<Bar> bars;
  for (const Result& result : standing.results) {
    const auto encode_bytes = result.totals.encode_peak_memory_bytes;
    const auto decode_bytes = result.totals.decode_peak_memory_bytes;
    if (!encode_bytes || !decode_bytes) continue;
    bars.push_back({result.label,
                    {*encode_bytes, *decode_bytes},
                    format_memory(std::max(*encode_bytes, *decode_bytes))});
  }
  if (bars.empty()) return "";
  const std::vector<Series> series{{"Encode", svg::blue}, {"Decode", svg::orange}};
  const char* title = "Peak memory";
  return html_figure(dot_chart(bars, series, page_chart_width).finish(title), title,
                     "The most that any one file needed. The larger figure is at the right.");
}

std::string charts(const Standing& standing) {
  return html_figures(
      plot_figure(standing, PlottedSize::total, "Score against time",
                  "Lower and further left is better. Only ranked scores are shown.") +
      plot_figure(standing, PlottedSize::archive, "Archive size against time",
                  "The decoder is not counted, as in most published tables.") +
      size_figure(standing) + memory_figure(standing));
}

std::string folded(std::string_view summary, std::string_view content_html) {
  return fmt::format("<details>\n{}{}</details>\n", html_element("summary", summary), content_html);
}

std::string components(const Standing& standing) {
  // One component and the header tell nothing that the archive's size does not.
  constexpr size_t fewest_telling_rows = 3;
  constexpr size_t most_open_tables = 2;
  std::string open;
  std::string rest;
  size_t tables = 0;
  for (const Result& result : standing.results) {
    const Table table = component_table(result);
    if (table.rows.size() < fewest_telling_rows) continue;
    (++tables <= most_open_tables ? open : rest) +=
        html_figure(html_table(table), result.label,
                    fmt::format("The coded bytes add up to the {} of its archives.",
                                counted(*result.score.archive_bytes, "byte")));
  }
  if (tables == 0) return "";
  return html_element("h3", "Components of the archives") + html_figures(open) +
         (rest.empty()
              ? ""
              : folded(counted(tables - most_open_tables, "more compressor"), html_figures(rest)));
}

std::string section(std::string_view heading, std::string_view lead, const Table& table) {
  if (table.rows.empty()) return "";
  return html_element("h3", heading) + html_element("p", lead, "lead") + html_table(table);
}

std::string standing_html(const Standing& standing, size_t number) {
  std::string out =
      fmt::format("<h2 id=\"corpus-{}\">{}</h2>\n", number, html_text(standing.title));
  out += html_element("p", standing_summary(standing), "lead");
  out += html_table(score_table(standing)) + html_notes(standing_notes(standing));
  out += section("Rows that are not ok", "A score with such a row has no total and no rank.",
                 trouble_table(standing));
  out += section("Changes between runs", "Bytes gained or lost, and times as multiples.",
                 change_table(standing));
  if (number <= most_charted_standings) out += charts(standing);
  out +=
      section("What each decoder needs",
              "Declared is the package that its manifest describes. Counted also holds the files "
              "that packscore found it to need, which are listed with their sizes before zipping.",
              decoder_table(standing));
  out += section("Each file", "Archive sizes in bytes, with the smallest in bold.",
                 file_table(standing));
  out += folded("Time and memory for each file", html_table(row_table(standing)));
  return out + components(standing);
}

std::string overview(const std::vector<NamedLedger>& runs) {
  std::map<Status, uint64_t> counts{{Status::ok, 0}};
  for (const NamedLedger& run : runs)
    for (const Row& row : run.ledger.rows) ++counts[row.status];
  Strings parts;
  for (const auto& [status, count] : counts) {
    const std::string part = group_digits(count) + ' ' + status_name(status);
    parts.push_back(status == Status::ok
                        ? part
                        : fmt::format("<span class=\"{}\">{}</span>",
                                      status == Status::blocked ? "warn" : "bad", part));
  }
  return fmt::format(
      "<p class=\"lead\">Rows: {}. A row is ok if its archive was decoded and the hashes matched. "
      "Sizes are in bytes and times are wall-clock unless marked. Ratio and bits/byte omit the "
      "decoder.</p>\n",
      join(parts, ", "));
}

}  // namespace

std::string html_report(const std::vector<NamedLedger>& runs) {
  const std::vector<Standing> standings = standings_of(runs);
  std::string links;
  std::string sections;
  for (size_t i = 0; i < standings.size(); ++i) {
    links += fmt::format("<a href=\"#corpus-{}\">{}</a>\n", i + 1, html_text(standings[i].title));
    sections += standing_html(standings[i], i + 1);
  }
  std::string body = overview(runs);
  if (standings.size() > 1) body += "<nav>\n" + links + "<a href=\"#method\">Method</a></nav>\n";
  body += sections + "<h2 id=\"method\">Method</h2>\n";
  for (const NamedLedger& run : runs)
    body += (runs.size() > 1 ? html_element("h3", run.name) : "") +
            html_notes(method_notes(run.ledger));
  return html_page(
      "Compression scores" + (standings.size() == 1 ? " on " + standings[0].title : ""), body);
}

std::string svg_report(const std::vector<NamedLedger>& runs, PlottedSize size) {
  constexpr double title_px = 32;
  std::vector<svg::Canvas> parts;
  for (const Standing& standing : standings_of(runs)) {
    const std::vector<TimedSize> points = timed_sizes(standing, size);
    if (points.empty()) continue;
    const auto add_line = [&](std::string_view words, double height, bool bold) {
      parts.emplace_back(lone_plot_width, height)
          .text({lone_plot_width / 2, height / 2}, words, svg::Anchor::middle,
                bold ? svg::ink : svg::faint_ink, bold);
    };
    add_line(fmt::format("{}{}: {}{}", standing.title, standing.synthetic ? " (synthetic)" : "",
                         counted(standing.files, "file"),
                         standing.input_bytes ? ", " + counted(*standing.input_bytes, "byte") : ""),
             title_px, true);
    parts.push_back(time_size_plot(points, size_name(size), lone_plot_width, lone_plot_height));
    const auto is_old = [](const Result& result) { return result.ledger->format_version == 1; };
    if (size == PlottedSize::total && std::ranges::any_of(standing.results, is_old))
      add_line(version_1_caveat, title_px, false);
  }
  if (parts.empty())
    throw Failure(size == PlottedSize::total
                      ? "no score has a total to plot; if decoder sizes are unknown, try "
                        "--size archive"
                      : "no score is complete, so there is nothing to plot");
  return svg::stacked(parts).finish("Size against time, with the Pareto front");
}

}  // namespace packscore
