// The keys of a sum's terms, which rules, plans and ledgers share.
#pragma once

#include "harness/base/json_fields.hpp"
#include "harness/score/terms.hpp"

namespace packscore {

void fields(ScoringTerms& value, auto&& field) {
  field("name", value.name);
  field("edition", value.edition);
  field("decoder_weight", value.decoder_weight);
  field("bytes_per_archive", value.bytes_per_archive);
  field("counts_compressor", value.counts_compressor);
  field("counts_options", value.counts_options);
  field("raw_executables", value.raw_executables);
  field("shared_decoder_once", value.shared_decoder_once);
  field("names_every_file", value.names_every_file);
}

}  // namespace packscore
