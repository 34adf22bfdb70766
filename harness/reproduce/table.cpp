#include "harness/reproduce/table.hpp"

#include <fmt/format.h>

#include "harness/base/error.hpp"
#include "harness/base/json_fields.hpp"
#include "harness/base/places.hpp"

namespace packscore {

void fields(TableRun& value, auto&& field) {
  field("id", value.id);
  field("compressor", value.compressor);
  field("preset", value.preset);
  field("options", value.options);
  field("kb_per_s", value.kb_per_s);
}

void fields(TableData& value, auto&& field) {
  field("id", value.id);
  field("corpus", value.corpus);
  field("description", value.description);
}

void fields(CellSpec& value, auto&& field) {
  field("run", value.run);
  field("data", value.data);
  field("file", value.file);
  field("measure", value.measure);
  field("part", value.part);
  field("divisor", value.divisor);
  field("decimals", value.decimals);
  field("tolerance_percent", value.tolerance_percent);
  field("no_verdict", value.no_verdict);
}

void fields(TableLine& value, auto&& field) {
  field("head", value.head);
  field("published", value.published);
  field("only_column", value.only_column);
  fields(value.spec, field);
}

void fields(PublishedTable& value, auto&& field) {
  field("name", value.name);
  field("title", value.title);
  field("citation", value.citation);
  field("notes", value.notes);
  field("rules", value.rules);
  field("solid", value.solid);
  field("with_records", value.with_records);
  field("stand_in_rows", value.stand_in_rows);
  field("data", value.data);
  field("runs", value.runs);
  field("cells", value.cells);
  field("columns", value.columns);
  field("rows", value.rows);
}

CellSpec PublishedTable::cell(const TableLine& row, const TableLine& column) const {
  if (row.only_column.value_or(column.head) != column.head) return {};
  Json merged = Json::object();
  for (const CellSpec* spec : {&cells, &column.spec, &row.spec}) {
    const Json keys = write_fields(*spec);
    for (const auto& [key, value] : keys.items())
      if (!value.is_null()) merged[key] = value;
  }
  CellSpec spec;
  read_fields(merged, spec);
  return spec;
}

const TableRun& PublishedTable::run(const std::string& id) const {
  const auto found = std::ranges::find(runs, id, &TableRun::id);
  if (found == runs.end()) throw UsageError(fmt::format("{}: there is no run '{}'", name, id));
  return *found;
}

const TableData& PublishedTable::data_of(const CellSpec& cell) const {
  const auto found = std::ranges::find(data, cell.data.value_or(data[0].id), &TableData::id);
  if (found == data.end())
    throw UsageError(fmt::format("{}: there is no data '{}'", name, *cell.data));
  return *found;
}

Strings table_names() { return manifest_names(manifests_folder() / "tables"); }

PublishedTable load_table(const std::string& name) {
  const fs::path shipped = manifests_folder() / "tables" / (name + ".json");
  if (!is_file(shipped) && !is_file(name))
    throw UsageError(
        fmt::format("there is no table '{}'; did you mean '{}'? See `packscore list tables`", name,
                    nearest(name, table_names())));
  PublishedTable table;
  read_fields(load_json(is_file(shipped) ? shipped : fs::path(name), "table"), table);
  for (TableLine& row : table.rows) {
    if (!row.published.empty() && row.published.size() != table.columns.size())
      throw UsageError(fmt::format(
          "{}: the row '{}' needs a published figure, or null, for each column", name, row.head));
    row.published.resize(table.columns.size());
    for (const TableLine& column : table.columns) {
      const CellSpec cell = table.cell(row, column);
      if (!cell.run) continue;
      std::ignore = std::tie(table.run(*cell.run),
                             table.data_of(cell));  // these throw now, not after the run
      if (!cell.measure)
        throw UsageError(
            fmt::format("{}: the row '{}' has a cell with no measure", name, row.head));
    }
  }
  return table;
}

}  // namespace packscore
