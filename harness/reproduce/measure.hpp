// The figures that a table's cell can ask of a ledger.
#pragma once

#include "harness/ledger/ledger.hpp"
#include "harness/reproduce/table.hpp"

namespace packscore {

// The rows behind one cell. All are ok.
struct Evidence {
  const Ledger* ledger = nullptr;
  std::vector<const Row*> rows;
};

// In the published unit. `other` is the run that "delta_bytes" is taken against.
std::optional<double> measure(const CellSpec& cell, const Evidence& evidence,
                              const Evidence& other);

// The step whose time a measure rests on, or null if it rests on none.
Measurement Row::*timed_step(const std::string& measure);

enum class Better { higher, lower, neither };
Better better_way(const std::string& measure);

}  // namespace packscore
