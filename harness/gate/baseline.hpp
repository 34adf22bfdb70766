// A baseline: a run to repeat, and the sizes that it gave.
#pragma once

#include "harness/run/plan.hpp"

namespace packscore {

// An archive's size, or a decoder's if `corpus` and `file` are empty.
struct Size {
  std::string compressor;
  std::string preset;
  std::string corpus;
  std::string file;
  std::optional<uint64_t> bytes;
  std::optional<double> wall_s;  // encode plus decode; kept only where time is gated

  [[nodiscard]] std::string name() const;
};

// Each is a number of bytes such as "16", or a share such as "0.5%".
struct Tolerance {
  std::string archive = "0";
  std::string decoder = "0";
  std::optional<std::string> time;  // a share; time is not gated without it
};

struct Baseline {
  Request request;
  Tolerance tolerance;
  std::vector<Size> sizes;  // sorted by name
};

Baseline baseline_of(const Request& request, const Ledger& ledger, const Tolerance& tolerance = {});

// Paths in the file start at its own folder, so that it works in any checkout.
void save_baseline(const Baseline& baseline, const fs::path& path);
Baseline load_baseline(const fs::path& path);

}  // namespace packscore
