// Long repeats that were taken out of a block that holds little else.
#pragma once

#include "decoders/common/bytes.hpp"

namespace packscore::stc {

// `gap` bytes of the remainder, then a copy of `length` bytes from `distance` bytes back.
struct Repeat {
  size_t gap, length, distance;
};

inline Bytes restore_repeats(ByteSpan remainder, std::span<const Repeat> repeats,
                             size_t raw_bytes) {
  ByteReader reader{remainder};
  Bytes text(raw_bytes);
  size_t size = 0;
  for (const Repeat& repeat : repeats) {
    for (const uint8_t byte : reader.take(repeat.gap)) text[size++] = byte;
    require(repeat.distance - 1 < size, "a repeat starts outside the block");
    // A copy may overlap itself, so it goes byte by byte.
    for (const size_t end = size + repeat.length; size < end; ++size)
      text[size] = text[size - repeat.distance];
  }
  for (const uint8_t byte : reader.rest) text[size++] = byte;
  return text;
}

}  // namespace packscore::stc
