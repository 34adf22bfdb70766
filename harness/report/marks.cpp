#include "harness/report/marks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <functional>

#include "harness/base/units.hpp"

namespace packscore {

Cell marked(Cell cell, const char* mark, bool applies) {
  if (applies && cell.key) cell.text = fmt::format("{} {}", mark, cell.text);
  return cell;
}

Cell kind_cell(const std::optional<std::string>& decoder_kind) {
  return decoder_kind ? Cell{*decoder_kind} : bytes_cell({});
}

Cell total_cell(std::optional<uint64_t> total_bytes,
                const std::optional<std::string>& decoder_interpreter, Style style) {
  return marked(bytes_cell(total_bytes, style), interpreter_mark, decoder_interpreter.has_value());
}

double startup_s(const std::vector<const Row*>& rows, Measurement Row::*step) {
  double seconds = 0;
  for (const Row* row : rows)
    seconds += std::min((row->*step).startup_s.value_or(0), (row->*step).wall_s.value_or(0));
  return seconds;
}

bool mostly_startup(const std::vector<const Row*>& rows, Measurement Row::*step) {
  double wall_s = 0;
  for (const Row* row : rows) wall_s += (row->*step).wall_s.value_or(0);
  return mostly_startup(startup_s(rows, step), wall_s);
}

Strings added_names(const CompressorRecord& record) {
  std::vector<AddedFile> files = record.decoder_added;
  std::ranges::stable_sort(files, std::greater(), &AddedFile::bytes);
  Strings names;
  for (const AddedFile& file : files)
    names.push_back(fmt::format("{} ({})", file.name, counted(file.bytes, "byte")));
  return names;
}

}  // namespace packscore
