// The search for the parameters that suit one input.
#pragma once

#include <set>

#include "compressors/x3/contexts.hpp"
#include "compressors/x3/parser.hpp"
#include "compressors/x3/progress.hpp"

namespace packscore::x3 {

// The parameters of one trial. The paper coder ignores the contexts.
struct Parameters {
  ParseOptions parse;
  Contexts contexts = usual_context_sets[0];

  bool operator==(const Parameters&) const = default;
};

enum class Knob { matches, prefer_dictionary, lookahead_inner, lookahead, contexts };

// Makes the payload of a block or of a sample. Several threads may call it at once.
using Encoder = std::function<Bytes(ByteSpan, const Parameters&, const ProgressCallback&)>;

struct SearchOptions {
  std::set<Knob> knobs;  // those that the search may turn
  uint32_t trials = 0;   // at least 1; those on samples and those on the whole input together
  uint32_t trials_per_whole = 2;  // at least 2; one trial in so many codes all of a large input
  int threads = 1;                // never changes the result
  ProgressCallback progress;
};

struct SearchResult {
  Parameters parameters;
  Bytes payload;
  uint32_t trials = 0;
};

// A coordinate search from `start`. On a large input, the first trials code a sample and
// only the last ones code the whole. The payload is never larger than that of `start`.
SearchResult search(ByteSpan raw, const Parameters& start, const Encoder& encoder,
                    const SearchOptions& options);

// The usual context set that does best on a 64th of `raw`.
Contexts choose_contexts(ByteSpan raw, const Encoder& encoder);

}  // namespace packscore::x3
