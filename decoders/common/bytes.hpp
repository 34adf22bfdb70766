// Byte strings, and checked reading from them.
#pragma once

#include <cstdint>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

namespace packscore {

using Bytes = std::vector<uint8_t>;
using ByteSpan = std::span<const uint8_t>;

// Stops with a message for the user.
[[noreturn]] inline void fail(const std::string& message) { throw std::runtime_error(message); }

// Checks something that holds in every archive that an encoder wrote.
inline void require(bool holds, const char* fault) {
  if (!holds) fail(std::string("corrupt archive: ") + fault);
}

// For a decoder from which the packer has dropped the code that this archive needs.
[[noreturn]] inline void fail_for_other_preset() { fail("this decoder is for another preset"); }

inline uint32_t little_endian(const uint8_t* field) {
  return field[0] | field[1] << 8 | field[2] << 16 | field[3] << 24;
}

// A varint has 7 bits in each byte, the lowest first. Every byte but the last has its top bit set.
constexpr int varint_digit_bits = 7, varint_continues = 128, max_varint_bits = 63;

// Reads from anything that has `byte()`.
inline uint64_t read_varint(auto& source) {
  uint64_t value = 0;
  for (int shift = 0;; shift += varint_digit_bits) {
    require(shift < max_varint_bits, "a number is too long");
    const uint64_t digit = source.byte();
    value |= digit % varint_continues << shift;
    if (digit < varint_continues) return value;
  }
}

// Takes fields off the front of a payload.
struct ByteReader {
  ByteSpan rest;

  ByteSpan take(uint64_t count) {
    require(count <= rest.size(), "the data ends early");
    const ByteSpan field = rest.first(count);
    rest = rest.subspan(count);
    return field;
  }
  uint8_t byte() { return take(1)[0]; }
  uint64_t varint() { return read_varint(*this); }
};

}  // namespace packscore
