// Chooses from a block's content where the filters of decoders/common/filters.hpp pay.
#pragma once

#include "decoders/common/filters.hpp"

namespace packscore {

// All three give stretches in order, which do not overlap.
std::vector<Stretch> find_machine_code(ByteSpan raw);
std::vector<Stretch> find_sample_images(ByteSpan raw);
std::vector<Stretch> choose_stretches(ByteSpan raw, bool with_images);

// The inverse of `read_stretches`.
Bytes write_stretches(const std::vector<Stretch>& stretches);

}  // namespace packscore
