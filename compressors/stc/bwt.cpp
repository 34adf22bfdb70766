#include "compressors/stc/bwt.hpp"

#include <divsufsort.h>

#include <memory>

namespace packscore::stc {

BwtRoot transform_in_place(Bytes& text) {
  const uint32_t size = text.size();
  const auto suffixes = std::make_unique_for_overwrite<saidx_t[]>(size);
  if (divsufsort(text.data(), suffixes.get(), size) != 0) throw std::bad_alloc();

  BwtRoot root;
  root.segment_rows.resize(segment_count(size));
  const int shift = segment_shift(size);
  // The BWT is gathered over the suffixes that have been read.
  auto* const bwt = reinterpret_cast<uint8_t*>(suffixes.get());
  uint8_t* end = bwt + 1;
  constexpr uint32_t prefetch_distance = 32;
  for (uint32_t rank = 0; rank < size; ++rank) {
    if (rank + prefetch_distance < size)
      __builtin_prefetch(&text[suffixes[rank + prefetch_distance]]);
    const uint32_t suffix = suffixes[rank];
    if (suffix >> shift << shift == suffix) root.segment_rows[suffix >> shift] = rank + 1;
    if (suffix > 0) *end++ = text[suffix - 1];
  }
  bwt[0] = text.back();
  std::copy(bwt, end, text.begin());
  for (const uint8_t symbol : text) ++root.counts[symbol];
  return root;
}

}  // namespace packscore::stc
