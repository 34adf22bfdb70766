// Takes finished rows from any thread, puts them in the ledger, and shows progress on stderr.
#pragma once

#include <mutex>
#include <set>

#include "harness/ledger/ledger_store.hpp"
#include "harness/run/contender.hpp"

namespace packscore {

class Recorder {
 public:
  Recorder(LedgerWriter& writer, fs::path folder, const std::vector<Contender>& contenders,
           size_t rows_to_run);
  Recorder(const Recorder&) = delete;
  Recorder& operator=(const Recorder&) = delete;
  ~Recorder();

  // The row as the ledger has it now.
  [[nodiscard]] Row row(size_t index);
  void started(size_t index);
  void finished(Row row);

 private:
  // A package that has grown goes into the ledger before any row that needs it.
  void keep_grown_packages();

  LedgerWriter& writer_;
  fs::path folder_;
  const std::vector<Contender>& contenders_;
  std::set<std::shared_ptr<const ClosedProgram::State>> kept_;
  size_t rows_to_run_;
  size_t finished_ = 0;
  bool terminal_;
  std::mutex mutex_;
};

}  // namespace packscore
