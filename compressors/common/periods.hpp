// Finds the periods of binary data: the size of a sample, and that of a record or a row.
#pragma once

#include "decoders/common/bytes.hpp"

namespace packscore {

// For each distance up to `longest`, about the bits that the differences at that distance take.
// They are judged on `points` bytes, in windows that are spread over `raw`, which must be longer
// than `longest`.
std::vector<uint64_t> difference_bits(ByteSpan raw, size_t longest, size_t points = 8192);

// The distance with the fewest `bits`, of `first`, `first + stride` and so on up to `last`.
size_t best_period(std::span<const uint64_t> bits, size_t first, size_t last, size_t stride);

// Whether a period is under `percent` of the bits of a distance a little shorter, as the row of an
// image or a table is.
bool stands_out(std::span<const uint64_t> bits, size_t period, size_t stride, int percent);

}  // namespace packscore
