// What a compressor was made of in one run, so that a change of size can be traced to its cause.
#pragma once

#include <map>

#include "harness/run/plan.hpp"

namespace packscore {

// By name, each with a text that changes when it does: a version, or a size and a hash.
using Parts = std::map<std::string, std::string>;

struct Makeup {
  std::string compressor;
  std::string preset;
  Parts own = {};     // the author's: commands, sources, scripts and programs
  Parts built = {};   // what the manifest's build makes of those
  Parts system = {};  // installed tools and libraries

  [[nodiscard]] std::string label() const { return compressor + ":" + preset; }
};

// `ledger` is the plan's finished run, which lies in `run_folder`. packscore's own `outputs`, such
// as the baseline, may lie among the sources but are none of them.
std::vector<Makeup> makeups_of(const Plan& plan, const Ledger& ledger, const fs::path& run_folder,
                               const Strings& outputs);

// Each names the parts that differ.
struct Causes {
  Strings compressor;
  Strings system;
};
Causes causes_of_change(const Makeup& before, const Makeup& now);

}  // namespace packscore
