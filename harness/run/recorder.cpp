#include "harness/run/recorder.hpp"

#include <fmt/format.h>

#include <utility>

#include "harness/base/terminal.hpp"
#include "harness/base/units.hpp"
#include "harness/run/kept_packages.hpp"
#include "harness/run/row.hpp"
#include "harness/run/run.hpp"

namespace packscore {
namespace {

// A run of more rows than this prints a line for only some of those that are ok.
constexpr size_t most_lines = 200;

}  // namespace

Recorder::Recorder(LedgerWriter& writer, fs::path folder, const std::vector<Contender>& contenders,
                   size_t rows_to_run)
    : writer_(writer),
      folder_(std::move(folder)),
      contenders_(contenders),
      rows_to_run_(rows_to_run),
      terminal_(can_redraw_progress()) {
  for (const Contender& contender : contenders)
    for (const auto& program : {contender.decoder, contender.encoder})
      if (program) kept_.insert(program->state());
}

void Recorder::keep_grown_packages() {
  for (size_t i = 0; i < contenders_.size(); ++i) {
    bool grown = false;
    for (const auto& program : {contenders_[i].decoder, contenders_[i].encoder})
      grown |= program && kept_.insert(program->state()).second;
    if (!grown) continue;
    std::vector<CompressorRecord> records = writer_.ledger().compressors;
    const CompressorRecord before =
        std::exchange(records[i], keep_packages(contenders_[i], folder_));
    if (terminal_) fputs(clear_line, stderr);
    announce_additions(before.compressor, before.decoder_added, records[i].decoder_added);
    writer_.set_compressors(std::move(records));
  }
}

Recorder::~Recorder() {
  if (terminal_) fputs(clear_line, stderr);
}

Row Recorder::row(size_t index) {
  const std::lock_guard lock(mutex_);
  return writer_.ledger().rows.at(index);
}

void Recorder::started(size_t index) {
  if (!terminal_) return;
  const std::string name = row_name(row(index));
  const std::lock_guard lock(mutex_);
  const std::string line = fmt::format("[{}/{}] {} ...", finished_ + 1, rows_to_run_, name);
  fputs(fmt::format("{}{}", clear_line, first_columns(line, terminal_columns() - 1)).c_str(),
        stderr);
}

void Recorder::finished(Row row) {
  std::string result = status_name(row.status);
  const bool ok = row.status == Status::ok;
  if (ok)
    result += fmt::format(", {} to {} bytes in {}", group_digits(*row.input_bytes),
                          group_digits(*row.archive_bytes),
                          format_seconds(*row.encode.wall_s + row.decode.wall_s.value_or(0)));
  const fs::path log = folder_ / log_path(row, row.archive ? "decode" : "encode");
  if (!ok && is_file(log)) result += "; its log is " + display_path(log);
  if (row.status == Status::failed && is_file(log))
    result += " (if that and the reason below do not tell, run the command by hand)";
  if (row.deterministic == false) result += ", not deterministic";
  const std::string name = row_name(row);

  const std::lock_guard lock(mutex_);
  keep_grown_packages();
  writer_.record(std::move(row));
  if (++finished_ % (1 + rows_to_run_ / most_lines) != 0 && ok) return;
  fputs(fmt::format("{}[{}/{}] {}: {}\n", terminal_ ? clear_line : "", finished_, rows_to_run_,
                    name, result)
            .c_str(),
        stderr);
}

}  // namespace packscore
