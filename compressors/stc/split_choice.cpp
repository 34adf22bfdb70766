// Finds out whether splitting the digits off pays, from a sample of the block.
#include "compressors/stc/encoder.hpp"

namespace packscore::stc {
namespace {

// Both trials together cost 3% of a large block's time. A block that is no longer than two samples
// is coded both ways.
constexpr size_t least_sample_bytes = 128 << 10;
constexpr size_t sample_share = 64;
constexpr size_t sample_slices = 8;
// A sample hides distant repeats, from which the BWT gains more than the digit model does, and the
// model is slow. So the split must save a quarter of a bit on each digit of the sample. Of the
// files tried, those that it harmed saved under 0.2 bits there, and those that it helped over 0.5.
constexpr size_t digits_per_saved_byte = 32;

Bytes sample_of(ByteSpan raw, size_t sample_bytes) {
  const size_t stride = raw.size() / sample_slices, slice_bytes = sample_bytes / sample_slices;
  Bytes sample;
  for (size_t slice = 0; slice < sample_slices; ++slice) {
    const ByteSpan part = raw.subspan(slice * stride + (stride - slice_bytes) / 2, slice_bytes);
    sample.insert(sample.end(), part.begin(), part.end());
  }
  return sample;
}

constexpr std::array candidates{DigitSplit::none, DigitSplit::modelled};

std::array<Bytes, 2> encode_both_ways(ByteSpan raw, int threads) {
  std::array<Bytes, 2> payloads;
  run_tasks(2, threads, [&](size_t way) { payloads[way] = encode_block(raw, candidates[way]); });
  return payloads;
}

}  // namespace

Bytes encode_block_choosing_split(ByteSpan raw, int threads, const ProgressReport& progress) {
  if (count_digits(raw) == 0) return encode_block(raw, DigitSplit::none, threads, progress);
  if (raw.size() <= 2 * least_sample_bytes) {
    auto payloads = encode_both_ways(raw, threads);
    return std::move(payloads[payloads[1].size() < payloads[0].size()]);
  }
  const Bytes sample = sample_of(raw, std::max(least_sample_bytes, raw.size() / sample_share));
  const auto [in_place, modelled] = encode_both_ways(sample, threads);
  const bool pays =
      modelled.size() + count_digits(sample) / digits_per_saved_byte < in_place.size();
  return encode_block(raw, candidates[pays], threads, progress);
}

}  // namespace packscore::stc
