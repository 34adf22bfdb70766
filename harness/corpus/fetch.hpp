#pragma once

#include "harness/corpus/corpus.hpp"

namespace packscore {

// Downloads, or generates, the files of `corpus` that are missing from the store or damaged there.
// Any of the `known` corpora gets its files from the same downloads. Throws a Failure if some are
// still missing after the last address.
void fetch_corpus(const Corpus& corpus, const std::vector<Corpus>& known);

}  // namespace packscore
