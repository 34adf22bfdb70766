// Reports. Each is a pure function of its ledgers.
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

}  // namespace packscore
