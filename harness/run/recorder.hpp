// Takes finished rows from any thread, puts them in the ledger, and shows progress on stderr.
#pragma once

#include <mutex>

#include "harness/ledger/ledger_store.hpp"

namespace packscore {

class Recorder {
 public:
  Recorder(LedgerWriter& writer, size_t rows_to_run);
  Recorder(const Recorder&) = delete;
  Recorder& operator=(const Recorder&) = delete;
  ~Recorder();

  // The row as the ledger has it now.
  [[nodiscard]] Row row(size_t index);
  void started(size_t index);
  void finished(Row row);

 private:
  LedgerWriter& writer_;
  size_t rows_to_run_;
  size_t finished_ = 0;
  bool terminal_;
  std::mutex mutex_;
};

}  // namespace packscore
