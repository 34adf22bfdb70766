// A run's ledger on disk. Rewriting ledger.json after every row would make a long run quadratic,
// so each row is first appended to a journal, and ledger.json catches up when that is cheap.
#pragma once

#include <chrono>

#include "harness/ledger/ledger.hpp"

namespace packscore {

// `place` is a run's folder or a ledger file. Takes in the journal of an unfinished run.
// Throws a UsageError if it is missing or malformed.
Ledger load_ledger(const fs::path& place, bool with_journal = true);
// The file that `place` stands for. Paths in a ledger start at its folder.
fs::path ledger_path(const fs::path& place);

class LedgerWriter {
 public:
  // Writes ledger.json at once.
  LedgerWriter(fs::path folder, Ledger ledger);

  [[nodiscard]] const Ledger& ledger() const { return ledger_; }
  void set_compressors(std::vector<CompressorRecord> records);
  // Replaces the row of the same index. It is on disk when this returns.
  void record(Row row);
  // Brings ledger.json up to date and removes the journal.
  void save();

 private:
  using Clock = std::chrono::steady_clock;

  fs::path folder_;
  Ledger ledger_;
  std::optional<File> journal_;
  Clock::time_point next_save_;
  Clock::time_point next_sync_;
};

}  // namespace packscore
