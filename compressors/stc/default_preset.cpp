// Chooses the transforms for a block, without coding a large one twice.
#include "compressors/stc/encoder.hpp"
#include "compressors/stc/repeat_search.hpp"
#include "decoders/common/tasks.hpp"

namespace packscore::stc {
namespace {

// Both trials together cost 3% of a large block's time. A block that is no longer than two samples
// is coded both ways.
constexpr size_t least_sample_bytes = 128 << 10;
constexpr size_t most_tried_bytes = 2 * least_sample_bytes;
constexpr size_t sample_share = 64;
constexpr size_t sample_slices = 8;
// A sample hides distant repeats, from which the BWT gains more than the digit model does, and the
// model is slow. So the split must save a quarter of a bit on each digit of the sample. Of the
// files tried, those that it harmed saved under 0.2 bits there, and those that it helped over 0.5.
constexpr size_t digits_per_saved_byte = 32;

Bytes sample_of(ByteSpan raw) {
  const size_t sample_bytes = std::max(least_sample_bytes, raw.size() / sample_share);
  const size_t stride = raw.size() / sample_slices, slice_bytes = sample_bytes / sample_slices;
  Bytes sample;
  for (size_t slice = 0; slice < sample_slices; ++slice) {
    const ByteSpan part = raw.subspan(slice * stride + (stride - slice_bytes) / 2, slice_bytes);
    sample.insert(sample.end(), part.begin(), part.end());
  }
  return sample;
}

// Where the bytes are numbers, their own order is the better one.
bool is_mostly_words(ByteSpan text) {
  const auto is_small_letter = [](uint8_t byte) { return byte >= 'a' && byte <= 'z'; };
  const size_t letters = std::ranges::count_if(text, is_small_letter);
  const size_t spaces = std::ranges::count(text, ' ');
  return letters > text.size() / 4 && spaces > text.size() / 64;
}

// Each part learns for itself, which costs about a kilobyte. More parts than cores still help,
// since their shares of an order differ.
int part_bits_for(size_t bytes) { return bytes < 2 << 20 ? 0 : bytes < 32 << 20 ? 2 : 3; }

// The payload with the digits in place, and the one with them modelled.
std::array<Bytes, 2> encode_both_ways(ByteSpan text, const Transforms& others, int threads) {
  std::array<Bytes, 2> payloads;
  run_tasks(2, threads, [&](size_t way) {
    Transforms transforms = others;
    transforms.split = way == 0 ? DigitSplit::none : DigitSplit::modelled;
    payloads[way] = encode_block(text, transforms);
  });
  return payloads;
}

bool split_pays(ByteSpan text, bool renamed_letters, int threads) {
  const Bytes sample = sample_of(text);
  const auto [in_place, modelled] =
      encode_both_ways(sample, {DigitSplit::none, renamed_letters}, threads);
  return modelled.size() + count_digits(sample) / digits_per_saved_byte < in_place.size();
}

}  // namespace

Bytes encode_default_block(ByteSpan raw, std::optional<DigitSplit> split, int threads,
                           const ProgressReport& progress) {
  const Deduplicated deduplicated =
      raw.size() > most_tried_bytes ? take_out_repeats(raw) : Deduplicated{};
  const ByteSpan text = deduplicated.repeats.empty() ? raw : deduplicated.remainder;
  Transforms transforms{split.value_or(DigitSplit::none), is_mostly_words(text),
                        deduplicated.repeats, part_bits_for(text.size())};
  if (!split && count_digits(text) > 0) {
    if (text.size() <= most_tried_bytes) {
      auto payloads = encode_both_ways(text, transforms, threads);
      return std::move(payloads[payloads[1].size() < payloads[0].size()]);
    }
    if (split_pays(text, transforms.renamed_letters, threads))
      transforms.split = DigitSplit::modelled;
  }
  return encode_block(text, transforms, threads, progress);
}

}  // namespace packscore::stc
