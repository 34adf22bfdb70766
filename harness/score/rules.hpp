// The contests' rules, from manifests/rules/.
#pragma once

#include "harness/ledger/ledger.hpp"

namespace packscore {

struct Rules {
  ScoringTerms terms;
  std::string description;
};

Strings rules_names();
// Throws a UsageError for an unknown name.
Rules load_rules(const std::string& name);

}  // namespace packscore
