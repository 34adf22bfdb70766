// Reports. Each is a pure function of its ledgers. docs/reports.md describes them.
#pragma once

#include "harness/ledger/ledger.hpp"

namespace packscore {

struct NamedLedger {
  std::string name;  // tells runs apart where there are several
  Ledger ledger;
};

// One page that needs no network.
std::string html_report(const std::vector<NamedLedger>& runs);
// The table that ends a run, and the rows that are not ok.
std::string terminal_report(const Ledger& ledger);
std::string terminal_report(const std::vector<NamedLedger>& runs);
std::string markdown_report(const std::vector<NamedLedger>& runs);
// RFC 4180, with a line for each row.
std::string csv_report(const std::vector<NamedLedger>& runs);
// For github-action-benchmark's tool "customSmallerIsBetter". It holds complete scores only.
std::string benchmark_json_report(const std::vector<NamedLedger>& runs);

enum class PlottedSize { total, archive };
// Size against time, a plot for each corpus. Throws a Failure if there is nothing to draw.
std::string svg_report(const std::vector<NamedLedger>& runs, PlottedSize size);

}  // namespace packscore
