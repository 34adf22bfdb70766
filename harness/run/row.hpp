// One row, from its input to its verdict.
#pragma once

#include "harness/run/contender.hpp"
#include "harness/run/load.hpp"

namespace packscore {

// Whatever the compressor or the input does wrong ends up in the row. It throws only on an
// interrupt or when the harness cannot write.
class RowRun {
 public:
  RowRun(const Plan& plan, const Job& job, const Contender& contender, fs::path run_folder);

  // One repeat or warm-up: encodes, decodes and compares. Gives whether another is due.
  bool step();
  // As it stands after the last step.
  [[nodiscard]] const Row& row() const { return row_; }
  // Adds what is measured apart from the timed runs: start-up, and instructions if asked for.
  [[nodiscard]] Row finish();

 private:
  void stage(File& copy);
  void encode();
  void keep_archive(const fs::path& archive);
  void inspect();
  void decode();
  // Keeps its sample and its log, and ends the row unless it is ok.
  void note(const Attempt& attempt, std::string_view step, Measurement& measurement);
  [[nodiscard]] Conditions conditions() const;

  const Plan& plan_;
  Job job_;
  const Contender& contender_;
  fs::path folder_;
  Row row_;
  int steps_ = 0;
  LoadReading load_at_start_ = load_watch().read();
  std::string advice_;
};

Row run_row(const Plan& plan, const Job& job, const Contender& contender,
            const fs::path& run_folder);

// Where the log of a row's "encode" or "decode" is kept, as a path from the ledger.
std::string log_path(const Row& row, std::string_view step);

// Whether the header and the components add up to the archive's size. If not, says how they differ.
std::optional<std::string> ledger_inequality(const Row& row);

}  // namespace packscore
