#include "harness/ledger/ledger_store.hpp"

#include <fcntl.h>
#include <unistd.h>

#include "harness/base/error.hpp"
#include "harness/base/limits.hpp"
#include "harness/ledger/ledger_json.hpp"
#include "harness/ledger/scores.hpp"

namespace packscore {
namespace {

constexpr const char* journal_name = "journal.jsonl";
// Up to this many rows, ledger.json is rewritten after each: it takes a few milliseconds.
constexpr size_t small_ledger_rows = 200;
// Beyond that, rewriting takes at most one part in this many of the run's time.
constexpr int save_time_share = 30;
// A write outlives the process at once. It outlives a power cut after at most this long.
constexpr std::chrono::milliseconds sync_interval(250);

std::string read_text(const fs::path& path) {
  try {
    return read_file(path, max_ledger_bytes);
  } catch (const Failure& error) {
    throw UsageError(error.what());
  }
}

}  // namespace

fs::path ledger_path(const fs::path& place) {
  return fs::is_directory(place) ? place / "ledger.json" : place;
}

Ledger load_ledger(const fs::path& place, bool with_journal) {
  const fs::path path = ledger_path(place);
  Ledger ledger = parse_ledger(read_text(path), path);
  const fs::path journal = path.parent_path() / journal_name;
  if (!with_journal || path.filename() != "ledger.json" || !is_file(journal)) return ledger;
  Strings lines = split(read_text(journal), '\n');
  lines.pop_back();  // empty, or a row that was cut off while it was written
  for (const std::string& line : lines) {
    Row row = parse_row(line, journal);
    if (row.index >= ledger.rows.size())
      throw UsageError(journal.string() + ": it holds a row that the ledger does not plan");
    ledger.rows[row.index] = std::move(row);
  }
  ledger.scores = compute_scores(ledger);
  return ledger;
}

LedgerWriter::LedgerWriter(fs::path folder, Ledger ledger)
    : folder_(std::move(folder)), ledger_(std::move(ledger)) {
  save();
}

void LedgerWriter::set_compressors(std::vector<CompressorRecord> records) {
  ledger_.compressors = std::move(records);
  save();
}

void LedgerWriter::record(Row row) {
  seal_row(row);
  if (!journal_) journal_.emplace(folder_ / journal_name, O_WRONLY | O_CREAT | O_APPEND);
  journal_->write(row_text(row));
  ledger_.rows.at(row.index) = std::move(row);
  if (ledger_.rows.size() <= small_ledger_rows || Clock::now() >= next_save_) {
    save();
  } else if (Clock::now() >= next_sync_) {
    if (fdatasync(journal_->descriptor()) != 0) fail_on_file("write", folder_ / journal_name);
    next_sync_ = Clock::now() + sync_interval;
  }
}

void LedgerWriter::save() {
  const auto start = Clock::now();
  ledger_.scores = compute_scores(ledger_);
  write_file(folder_ / "ledger.json", ledger_text(ledger_));
  journal_.reset();
  fs::remove(folder_ / journal_name);
  next_save_ = start + (Clock::now() - start) * save_time_share;
}

}  // namespace packscore
