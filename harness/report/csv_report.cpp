#include <fmt/format.h>

#include "harness/base/units.hpp"
#include "harness/report/marks.hpp"
#include "harness/report/standings.hpp"

namespace packscore {
namespace {

// A list of files repeats on each row of its compressor. The ledger has the rest of a longer one.
constexpr size_t most_csv_names = 20;

// A spreadsheet runs a cell that starts like a formula, quoted or not, unless an apostrophe is put
// before it. Text that starts with an apostrophe gets one too, so that a script can undo this.
std::string csv_text(std::string_view raw) {
  std::string text = valid_utf8(raw);
  const size_t start = text.find_first_not_of(' ');
  if (start != std::string::npos && contains("=+-@\t\r\n'", text.substr(start, 1)))
    text.insert(0, "'");
  if (text.find_first_of(",;\"\t\r\n") == std::string::npos) return text;
  return '"' + replace_all(text, "\"", "\"\"") + '"';
}

std::string csv_count(std::optional<uint64_t> value) { return value ? std::to_string(*value) : ""; }

std::string csv_decimal(std::optional<double> value) {
  return value ? fmt::format("{:.6f}", *value) : "";
}

std::string csv_flag(std::optional<bool> value) { return !value ? "" : *value ? "true" : "false"; }

using CsvFields = std::vector<std::pair<const char*, std::string>>;

std::optional<bool> startup_flag(const Row& row, Measurement Row::*step) {
  return (row.*step).startup_s ? std::optional(mostly_startup({&row}, step)) : std::nullopt;
}

// Scripts may take columns by their place, so a new one goes at the end.
CsvFields csv_fields(const std::string& run, const Ledger& ledger, const Row& row) {
  const CompressorRecord& record = record_of(ledger, row.compressor, row.preset);
  const auto proven_bytes = row.status == Status::ok ? row.archive_bytes : std::nullopt;
  return {
      {"run", csv_text(run)},
      {"compressor", csv_text(row.compressor)},
      {"preset", csv_text(row.preset)},
      {"corpus", csv_text(row.corpus)},
      {"file", csv_text(row.file)},
      {"status", status_name(row.status)},
      {"input_bytes", csv_count(row.input_bytes)},
      {"archive_bytes", csv_count(row.archive_bytes)},
      {"decoder_bytes", csv_count(record.decoder_bytes)},
      {"ratio", csv_decimal(ratio(row.input_bytes, proven_bytes))},
      {"bits_per_byte", csv_decimal(bits_per_byte(row.input_bytes, proven_bytes))},
      {"encode_wall_s", csv_decimal(row.encode.wall_s)},
      {"encode_cpu_s", csv_decimal(row.encode.cpu_s)},
      {"encode_peak_memory_bytes", csv_count(row.encode.peak_memory_bytes)},
      {"decode_wall_s", csv_decimal(row.decode.wall_s)},
      {"decode_cpu_s", csv_decimal(row.decode.cpu_s)},
      {"decode_peak_memory_bytes", csv_count(row.decode.peak_memory_bytes)},
      {"side_by_side", csv_flag(row.side_by_side)},
      {"deterministic", csv_flag(row.deterministic)},
      {"sha1", csv_text(row.sha1.value_or(""))},
      {"sha256", csv_text(row.sha256.value_or(""))},
      {"archive_sha256", csv_text(row.archive_sha256.value_or(""))},
      {"reason", csv_text(row.reason.value_or(""))},
      {"decoder_kind", csv_text(record.decoder_kind.value_or(""))},
      {"decoder_interpreter", csv_text(record.decoder_interpreter.value_or(""))},
      {"decoder_program_bytes", csv_count(record.decoder_program_bytes)},
      {"decoder_added", csv_text(brief_list(added_names(record), most_csv_names))},
      {"decoder_free", csv_text(join(record.decoder_free, "; "))},
      {"closed_world", csv_flag(ledger.format_version > 1 &&
                                ledger.environment.isolation != "none" && record.decoder_bytes)},
      {"encode_startup_s", csv_decimal(row.encode.startup_s)},
      {"encode_mostly_startup", csv_flag(startup_flag(row, &Row::encode))},
      {"encode_instructions", csv_count(row.encode.instructions)},
      {"decode_startup_s", csv_decimal(row.decode.startup_s)},
      {"decode_mostly_startup", csv_flag(startup_flag(row, &Row::decode))},
      {"decode_instructions", csv_count(row.decode.instructions)},
      {"pinned_cores", csv_count(ledger.settings.cores)},
      {"busy", csv_flag(row.busy)},
      {"commit", csv_text(ledger.environment.commit.value_or(""))},
      {"modified", csv_flag(ledger.environment.modified)}};
}

}  // namespace

std::string csv_report(const std::vector<NamedLedger>& runs) {
  Strings line;
  for (const auto& [name, value] : csv_fields("", Ledger(), Row())) line.emplace_back(name);
  std::string out = join(line, ",") + "\r\n";
  for (const auto& [run, ledger] : runs) {
    for (const Row& row : ledger.rows) {
      line.clear();
      for (const auto& [name, value] : csv_fields(run, ledger, row)) line.push_back(value);
      out += join(line, ",") + "\r\n";
    }
  }
  return out;
}

}  // namespace packscore
