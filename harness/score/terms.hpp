#pragma once

#include <cstdint>
#include <string>

namespace packscore {

// The terms of a contest's sum, as in manifests/rules/.
struct ScoringTerms {
  std::string name = "ltcb";
  uint64_t decoder_weight = 1;
  uint64_t bytes_per_archive = 0;
  bool counts_compressor = false;
  bool counts_options = false;
  bool operator==(const ScoringTerms&) const = default;
};

}  // namespace packscore
