#include "harness/score/sum.hpp"

#include <algorithm>

namespace packscore {

uint64_t raw_bytes_of(const std::vector<ListedFile>& files) {
  constexpr uint64_t length_bytes = 4;
  uint64_t bytes = 0;
  uint64_t list_bytes = 0;
  for (const auto& [name, digest] : files) {
    bytes += digest.bytes;
    list_bytes += name.size() + length_bytes;
  }
  return bytes + list_bytes - std::min(list_bytes, free_option_bytes);
}

bool all_among(const std::vector<ListedFile>& files, const std::vector<ListedFile>& others) {
  return !files.empty() && std::ranges::all_of(files, [&](const ListedFile& file) {
    return std::ranges::count(others, file.digest, &ListedFile::digest) > 0;
  });
}

Terms count_terms(const ScoringTerms& rules, const Sizes& sizes) {
  const auto weighed = [&](uint64_t packed_bytes, std::optional<uint64_t> raw_bytes) {
    return rules.raw_executables ? raw_bytes.value_or(packed_bytes) : packed_bytes;
  };
  Terms terms;
  terms.archive_bytes = sizes.archive_bytes;
  terms.name_bytes = sizes.index_bytes;
  if (rules.decoder_weight == 0) return terms;

  terms.decoder_bytes = weighed(sizes.decoder_bytes, sizes.raw_decoder_bytes);
  if (!rules.shared_decoder_once || !sizes.decoder_is_compressor)
    terms.repeated_decoder_bytes = (rules.decoder_weight - 1) * terms.decoder_bytes;
  if (rules.counts_compressor)
    terms.compressor_bytes = weighed(sizes.compressor_bytes, sizes.raw_compressor_bytes);
  // `bytes_per_archive` is for a name of one letter, such as a packed decoder is given.
  if (rules.names_every_file && sizes.archives > 0) {
    terms.name_bytes += sizes.name_letters + 1;
    terms.length_bytes = (rules.bytes_per_archive - 1) * (sizes.archives + 1);
  } else if (constexpr uint64_t ended_name_bytes = 2; rules.bytes_per_archive >= ended_name_bytes) {
    terms.name_bytes += sizes.name_letters + sizes.archives;
    terms.length_bytes = (rules.bytes_per_archive - ended_name_bytes) * sizes.archives;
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
