#include "compressors/common/stretches.hpp"

#include "compressors/common/range_encoder.hpp"

namespace packscore {

std::vector<Stretch> choose_stretches(ByteSpan raw, bool with_images) {
  std::vector<Stretch> stretches = find_machine_code(raw);
  if (!with_images) return stretches;
  for (const Stretch& image : find_sample_images(raw)) {
    const auto after = std::ranges::find_if(
        stretches, [&](const Stretch& other) { return other.start + other.length > image.start; });
    if (after == stretches.end() || after->start >= image.start + image.length)
      stretches.insert(after, image);
  }
  return stretches;
}

Bytes write_stretches(const std::vector<Stretch>& stretches) {
  Bytes list;
  put_varint(list, stretches.size());
  size_t end = 0;
  for (const Stretch& stretch : stretches) {
    for (const size_t field : {stretch.start - end, stretch.length, stretch.filter})
      put_varint(list, field);
    if (stretch.filter == sample_filter)
      for (const size_t field : {stretch.width - 1, stretch.slope}) put_varint(list, field);
    end = stretch.start + stretch.length;
  }
  return list;
}

}  // namespace packscore
