// What differs between two runs, for `packscore compare`.
#pragma once

#include "harness/gate/statistics.hpp"
#include "harness/ledger/ledger.hpp"

namespace packscore {

// A side has no value where its run lacks the thing, or failed at it.
template <class T>
struct OldAndNew {
  std::optional<T> before = {};
  std::optional<T> after = {};

  [[nodiscard]] bool differs() const { return before != after; }
};
using Counts = OldAndNew<uint64_t>;

struct ComponentChange {
  std::string name;
  Counts bytes;
};

// Of encoding or of decoding.
struct StepChange {
  OldAndNew<double> wall_s;
  SpeedChange speed;
  Counts instructions;
};

struct RowChange {
  std::string compressor;
  std::string preset;
  std::string corpus;
  std::string file;
  OldAndNew<std::string> status = {};
  bool input_changed = false;  // then its times are not compared
  Counts archive_bytes = {};
  std::vector<ComponentChange> components = {};  // the first is the header
  StepChange encode = {};
  StepChange decode = {};
};

// Of one compressor on one corpus.
struct ScoreChange {
  std::string compressor;
  std::string preset;
  std::string corpus;
  bool same_inputs = true;
  Counts archive_bytes = {};
  Counts decoder_bytes = {};
  Counts total_bytes = {};
  OldAndNew<std::string> decoder_kind = {};
  OldAndNew<std::string> decoder_interpreter = {};
};

struct RunComparison {
  std::vector<RowChange> rows;  // in the new run's order, then those that only the old one has
  std::vector<ScoreChange> scores;
  Strings notes;  // what makes the two runs less than alike
};

// Rows are matched by compressor, preset, corpus and file. Where each run has just one compressor
// or corpus that the other lacks, those two are matched, under the new name.
RunComparison compare_runs(Ledger before, const Ledger& after);

}  // namespace packscore
