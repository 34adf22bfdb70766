// A compressor made ready for its rows: built, packaged, and its decoder built from the package.
#pragma once

#include "harness/run/plan.hpp"
#include "harness/trial/closed_program.hpp"

namespace packscore {

struct Contender {
  CompressorRecord record;     // but for its packages, which may still grow
  Status status = Status::ok;  // otherwise, what all its rows get
  std::string reason;
  Runnable encode;
  std::optional<Runnable> inspect;
  std::shared_ptr<ClosedProgram> decoder;
  std::shared_ptr<ClosedProgram> encoder;  // where the rules count it; it then replaces `encode`
};

// A missing tool or a failed build is no error: it shows in `status`.
Contender prepare_contender(const Plan& plan, size_t compressor, const fs::path& run_folder);

// Where the needs of a compressor of the user's own are looked for. `built` has been through
// `build_compressor`. `run_folder` may be empty.
Surroundings surroundings_of(const Compressor& built, const std::vector<Dataset>& datasets,
                             const fs::path& run_folder);

}  // namespace packscore
