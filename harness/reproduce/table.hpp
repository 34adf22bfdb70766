// A published table, from manifests/tables/. docs/reproduce.md describes the keys.
#pragma once

#include <map>
#include <optional>

#include "harness/base/text.hpp"

namespace packscore {

// A compressor as the experiment ran it.
struct TableRun {
  std::string id;
  std::string compressor;
  std::string preset;
  std::optional<Strings> options;  // if given, `preset` is only their label
  double kb_per_s = 1;  // roughly, for a round trip; only to say how long a run will take
};

struct TableData {
  std::string id;
  std::optional<std::string> corpus;  // without one, the user gives a path and nothing checks it
  std::string description;
};

// What a cell measures. It takes each key from its row, or else its column, or else the table.
struct CellSpec {
  std::optional<std::string> run;  // none: somebody else's program, so published only
  std::optional<std::string> data;
  std::optional<std::string> file;  // none: the whole of the data
  std::optional<std::string> measure;
  std::optional<std::string> part;  // a component, a fact or another run, as the measure needs
  std::optional<double> divisor;    // turns the measure into the published unit
  std::optional<int> decimals;
  std::optional<double> tolerance_percent;
  std::optional<std::string> no_verdict;  // why published and measured cannot be compared
};

struct TableLine {
  std::string head;
  CellSpec spec;
  std::vector<std::optional<double>> published;  // in a row: a figure for each column
  std::optional<std::string> only_column = {};   // in a row: its other cells are empty
};

struct PublishedTable {
  std::string name;
  std::string title;
  std::string citation;
  Strings notes;
  std::string rules = "ltcb";
  bool solid = false;
  bool with_records = false;  // the rules' records join the rows, and all are ranked
  // Where rows stand for data, what a stand-in's rows are: "files" or "corpus".
  std::optional<std::string> stand_in_rows;
  std::vector<TableData> data;
  std::vector<TableRun> runs;
  CellSpec cells;
  std::vector<TableLine> columns;
  std::vector<TableLine> rows;

  [[nodiscard]] CellSpec cell(const TableLine& row, const TableLine& column) const;
  [[nodiscard]] const TableRun& run(const std::string& id) const;
  [[nodiscard]] const TableData& data_of(const CellSpec& cell) const;
};

Strings table_names();
// A shipped table's name, or a manifest's path. Throws a UsageError.
PublishedTable load_table(const std::string& name);

}  // namespace packscore
