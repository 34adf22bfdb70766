#include "harness/report/tables.hpp"

namespace packscore {

std::string html_report(const std::vector<NamedLedger>& runs) {
  std::string body;
  for (const Standing& standing : standings_of(runs)) {
    body += html_element("h2", standing.title) + html_element("p", standing_summary(standing));
    body += html_table(score_table(standing)) + html_notes(standing_notes(standing));
    if (const Table trouble = trouble_table(standing); !trouble.rows.empty())
      body += html_element("h3", "Rows that are not ok") + html_table(trouble);
    body += html_element("h3", "Each file") + html_table(file_table(standing));
  }
  return html_page("Compression scores", body);
}

}  // namespace packscore
