// Published beside measured: a pure function of a table and some ledgers.
#pragma once

#include "harness/ledger/ledger.hpp"
#include "harness/reproduce/measure.hpp"

namespace packscore {

enum class Verdict {
  matches,
  better,
  worse,
  differs,
  blocked,
  failed,
  published_only,
  measured_only,
  none
};
std::string verdict_name(Verdict verdict);

struct JudgedCell {
  CellSpec spec;
  std::optional<double> published;
  std::optional<double> measured;
  Verdict verdict = Verdict::none;
  std::string remark;
  Evidence evidence = {};  // the rows behind a measured figure; it points into the ledgers
};

struct JudgedRow {
  std::string head;
  std::vector<JudgedCell> cells;  // one for each column
};

// The table on its own data, or on one stand-in. A stand-in's cells have no published figure.
struct JudgedTable {
  std::optional<std::string> stand_in;
  std::vector<JudgedRow> rows;
};

// Rows are matched to the published data by their hashes, whatever corpus they were run under.
std::vector<JudgedTable> judge(const PublishedTable& table, const std::vector<Ledger>& ledgers);

// 1 if a cell's row failed, else 3 if a cell is blocked. A worse figure is a finding, not a fault.
int exit_status(const std::vector<JudgedTable>& tables);

}  // namespace packscore
