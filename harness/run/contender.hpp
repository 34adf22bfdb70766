// A compressor made ready for its rows: built, packaged, and its decoder built from the package.
#pragma once

#include "harness/package/package.hpp"
#include "harness/run/plan.hpp"

namespace packscore {

struct Contender {
  CompressorRecord record;
  Status status = Status::ok;  // otherwise, what all its rows get
  std::string reason;
  Invocation encode;
  Invocation decode;
  std::optional<Invocation> inspect;
  DecoderPackage package;
};

// A missing tool or a failed build is no error: it shows in `status`.
Contender prepare_contender(const Plan& plan, size_t compressor, const fs::path& run_folder);
// Writes the package and its recipe where the record says they are.
void keep_package(const Contender& contender, const fs::path& run_folder);
// The recipe that goes with a record's package, as a path from the ledger.
std::string recipe_path(const CompressorRecord& record);
// A command as a ledger shows it.
Strings shown_command(const Strings& command);
// Whether rows made under one record may stand beside rows made under the other.
bool same_programs(const CompressorRecord& one, const CompressorRecord& other);

}  // namespace packscore
