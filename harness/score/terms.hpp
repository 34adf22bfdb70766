#pragma once

#include <cstdint>
#include <string>
#include <tuple>

namespace packscore {

// The terms of a contest's sum, as in manifests/rules/.
struct ScoringTerms {
  std::string name = "ltcb";
  uint64_t decoder_weight = 1;
  uint64_t bytes_per_archive = 0;
  bool counts_compressor = false;
  bool counts_options = false;
  bool raw_executables = false;      // a program that is not source counts as its bytes, unzipped
  bool shared_decoder_once = false;  // a decoder that is the compressor's own file is not repeated
  bool names_every_file = false;     // the decoder pays as an archive does, unless it is alone
  int edition = 1;                   // of the rules; a file that names none has the first

  // Editions with the same terms give the same totals, so the edition is left out.
  bool operator==(const ScoringTerms& other) const { return compared() == other.compared(); }

 private:
  using Compared = std::tuple<std::string, uint64_t, uint64_t, bool, bool, bool, bool, bool>;
  [[nodiscard]] Compared compared() const {
    return {name,           decoder_weight,  bytes_per_archive,   counts_compressor,
            counts_options, raw_executables, shared_decoder_once, names_every_file};
  }
};

}  // namespace packscore
