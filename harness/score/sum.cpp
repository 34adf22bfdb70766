#include "harness/score/sum.hpp"

#include <algorithm>

namespace packscore {

Terms count_terms(const ScoringTerms& rules, const Sizes& sizes) {
  // `bytes_per_archive` is for a name of one letter, which takes this much with its terminator.
  constexpr uint64_t shortest_name_bytes = 2;
  Terms terms;
  terms.archive_bytes = sizes.archive_bytes;
  if (rules.decoder_weight > 0) terms.decoder_bytes = sizes.decoder_bytes;
  terms.repeated_decoder_bytes = rules.decoder_weight * sizes.decoder_bytes - terms.decoder_bytes;
  if (rules.counts_compressor) terms.compressor_bytes = sizes.compressor_bytes;
  terms.name_bytes = sizes.index_bytes;
  if (rules.bytes_per_archive >= shortest_name_bytes) {
    terms.name_bytes += sizes.name_letters + sizes.archives;
    terms.length_bytes = (rules.bytes_per_archive - shortest_name_bytes) * sizes.archives;
  }
  terms.option_bytes =
      rules.counts_options
          ? sizes.option_bytes
          : sizes.decode_option_bytes - std::min(sizes.decode_option_bytes, free_option_bytes);
  return terms;
}

uint64_t total_of(const Terms& terms) {
  uint64_t total_bytes = 0;
  for (const Term& term : all_terms) total_bytes += terms.*term.bytes;
  return total_bytes;
}

}  // namespace packscore
