#include "harness/run/recorder.hpp"

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "harness/base/units.hpp"

namespace packscore {
namespace {

constexpr const char* clear_line = "\r\033[K";
// A run of more rows than this prints a line for only some of those that are ok.
constexpr size_t most_lines = 200;

size_t terminal_width() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

}  // namespace

Recorder::Recorder(LedgerWriter& writer, size_t rows_to_run)
    : writer_(writer), rows_to_run_(rows_to_run), terminal_(isatty(STDERR_FILENO)) {}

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
  fputs((clear_line + line.substr(0, terminal_width() - 1)).c_str(), stderr);
}

void Recorder::finished(Row row) {
  std::string result = status_name(row.status);
  const bool ok = row.status == Status::ok;
  if (ok)
    result += fmt::format(", {} to {} bytes in {}", group_digits(*row.input_bytes),
                          group_digits(*row.archive_bytes),
                          format_seconds(*row.encode.wall_s + *row.decode.wall_s));
  if (row.deterministic == false) result += ", not deterministic";
  const std::string name = row_name(row);

  const std::lock_guard lock(mutex_);
  writer_.record(std::move(row));
  if (++finished_ % (1 + rows_to_run_ / most_lines) != 0 && ok) return;
  fputs(fmt::format("{}[{}/{}] {}: {}\n", terminal_ ? clear_line : "", finished_, rows_to_run_,
                    name, result)
            .c_str(),
        stderr);
}

}  // namespace packscore
