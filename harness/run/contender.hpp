// A compressor made ready for its rows: built, packaged, and its decoder built from the package.
#pragma once

#include <memory>
#include <mutex>

#include "harness/run/plan.hpp"
#include "harness/trial/closed_program.hpp"

namespace packscore {

// How long each command takes on next to no input; nothing where it fails on that.
struct Startup {
  std::optional<double> encode_s;
  std::optional<double> decode_s;
};
struct StartupMemo {
  std::mutex mutex;
  std::optional<Startup> value;
};

struct Contender {
  CompressorRecord record;     // but for its packages, which may still grow
  Status status = Status::ok;  // otherwise, what all its rows get
  std::string reason;
  Runnable encode;
  std::optional<Runnable> inspect;
  std::shared_ptr<ClosedProgram> decoder;
  std::shared_ptr<ClosedProgram> encoder;  // where the rules count it; it then replaces `encode`
  std::shared_ptr<StartupMemo> startup = std::make_shared<StartupMemo>();
};

// A missing tool or a failed build is no error: it shows in `status`.
Contender prepare_contender(const Plan& plan, size_t compressor, const fs::path& run_folder);

// Where the needs of a compressor of the user's own are looked for. `built` has been through
// `build_compressor`. `run_folder` may be empty.
Surroundings surroundings_of(const Compressor& built, const std::vector<Dataset>& datasets,
                             const fs::path& run_folder);

}  // namespace packscore
