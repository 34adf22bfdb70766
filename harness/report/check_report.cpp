#include "harness/report/check_report.hpp"

#include <fmt/format.h>

#include "harness/report/page.hpp"

namespace packscore {
namespace {

Style finding_style(Finding::Kind kind) {
  if (kind == Finding::gain) return Style::good;
  if (kind == Finding::neutral) return Style::plain;
  return kind == Finding::tolerated ? Style::warn : Style::bad;
}

Cell finding_figure(const Finding& finding, std::optional<double> value) {
  if (finding.unit == Finding::seconds) return seconds_cell(value);
  return bytes_cell(value ? std::optional(uint64_t(*value)) : std::nullopt);
}

Cell finding_change(const Finding& finding) {
  if (!finding.before || !finding.now || finding.kind == Finding::changed_input)
    return change_cell({}, {});
  if (finding.unit == Finding::bytes)
    return change_cell(uint64_t(*finding.before), uint64_t(*finding.now));
  return {fmt::format("{:+.1f}%", 100 * (*finding.now / *finding.before - 1))};
}

Table findings_table(const Findings& findings) {
  Table table{
      {{"What", Column::name}, {"Before"}, {"Now"}, {"Change"}, {"Verdict", Column::prose}}};
  for (const Finding& finding : findings.changes)
    table.rows.push_back({{finding.name},
                          finding_figure(finding, finding.before),
                          finding_figure(finding, finding.now),
                          finding_change(finding),
                          {finding.verdict, {}, finding_style(finding.kind)}});
  return table;
}

}  // namespace

std::string check_text(const Findings& findings) {
  std::string text = "\n";
  if (!findings.changes.empty()) text += terminal_table(findings_table(findings)) + "\n";
  for (const std::string& note : findings.notes) text += printable(note) + "\n";
  return text + (findings.notes.empty() ? "" : "\n") + findings.verdict() + "\n";
}

std::string check_markdown(const Findings& findings, const std::string& baseline_name) {
  std::string text = fmt::format("### packscore check: {}\n\n{}\n\n", markdown_text(baseline_name),
                                 findings.verdict());
  if (!findings.changes.empty()) text += markdown_table(findings_table(findings)) + "\n";
  if (!findings.notes.empty()) text += markdown_notes(findings.notes) + "\n";
  return text;
}

}  // namespace packscore
