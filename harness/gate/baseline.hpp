// A baseline: a run to repeat, the sizes that it gave, and what it was made with.
#pragma once

#include "harness/gate/makeup.hpp"
#include "harness/gate/tolerance.hpp"
#include "harness/run/plan.hpp"

namespace packscore {

// An archive's size, or a decoder's if `corpus` and `file` are empty.
struct Size {
  std::string compressor;
  std::string preset;
  std::string corpus = {};
  std::string file = {};
  std::optional<uint64_t> bytes = {};
  std::optional<double> wall_s = {};  // encode plus decode; kept only where time is gated
  std::optional<uint64_t> encode_instructions = {};
  std::optional<uint64_t> decode_instructions = {};
  std::optional<std::string> input_sha256 = {};

  [[nodiscard]] std::string label() const { return compressor + ":" + preset; }
  [[nodiscard]] std::string name() const;
};
Size size_of(const Row& row);

struct Baseline {
  int format_version = 2;  // version 1 has no hashes, and its decoders may be undercounted
  Request request;
  Tolerance tolerance;
  std::optional<std::string> machine;  // that the times were taken on
  std::vector<Size> sizes;             // sorted by name
  std::vector<Makeup> makeups;
};

// Whether an argument names what comes with packscore, and so is no path.
bool is_corpus_name(const std::string& input);
bool is_shipped_spec(const std::string& spec);

// All but the makeups.
Baseline baseline_of(const Request& request, const Ledger& ledger, const Tolerance& tolerance = {});

// Paths in the file start at its own folder, so that it works in any checkout.
void save_baseline(const Baseline& baseline, const fs::path& path);
Baseline load_baseline(const fs::path& path);

}  // namespace packscore
