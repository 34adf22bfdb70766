// Size and speed over a series of runs, labelled by commit. docs/reports.md describes it.
#pragma once

#include "harness/report/report.hpp"

namespace packscore {

// By the date of their commits if all have one, and otherwise as they were.
void order_by_commit(std::vector<NamedLedger>& runs);

std::string history_html(const std::vector<NamedLedger>& runs);
std::string history_markdown(const std::vector<NamedLedger>& runs);
std::string history_text(const std::vector<NamedLedger>& runs);
// The charts alone. Throws a Failure if there is nothing to draw.
std::string history_svg(const std::vector<NamedLedger>& runs);

}  // namespace packscore
