// The decoders of a run, built afresh from its folder, and what they show about its records.
#pragma once

#include <map>

#include "harness/ledger/ledger.hpp"
#include "harness/trial/closed_program.hpp"

namespace packscore {

class RebuiltDecoders {
 public:
  RebuiltDecoders(const Ledger& ledger, fs::path folder);

  // Builds it at the first call. Throws what that threw.
  ClosedProgram& decoder_of(const CompressorRecord& record);
  // Throws a Failure if the record says something of its packages that is not so.
  void check_record(const CompressorRecord& record) const;
  // For a ledger of format version 1: its record, with all that the decodes so far have needed.
  [[nodiscard]] CompressorRecord corrected(const CompressorRecord& record) const;

 private:
  [[nodiscard]] std::shared_ptr<const ClosedProgram::State> state_of(
      const CompressorRecord& record) const;

  struct Built {
    std::optional<ClosedProgram> program;
    std::exception_ptr fault;
  };

  const Ledger& ledger_;
  fs::path folder_;
  std::map<const CompressorRecord*, Built> built_;
};

}  // namespace packscore
