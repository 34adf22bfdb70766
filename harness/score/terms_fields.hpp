// The keys of a sum's terms, which rules, plans and ledgers share.
#pragma once

#include "harness/base/json_fields.hpp"
#include "harness/score/terms.hpp"

namespace packscore {

void fields(ScoringTerms& value, auto&& field) {
  field("name", value.name);
  field("decoder_weight", value.decoder_weight);
  field("bytes_per_archive", value.bytes_per_archive);
  field("counts_compressor", value.counts_compressor);
  field("counts_options", value.counts_options);
}

}  // namespace packscore
