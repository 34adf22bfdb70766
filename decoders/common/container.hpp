// The framing that every compressor shares: a signature, and then independent blocks.
//
//   signature   magic byte, two-letter tag, format version
//   block       flags, raw_bytes, raw_crc, payload_bytes, payload_crc, header_crc, payload
//
// A block's header and its payload each have a checksum, so damage is found, and told from
// truncation, before a slow decode starts. docs/archive-format.md specifies the fields.
#pragma once

#include <algorithm>
#include <cstdio>

#include "decoders/common/filters.hpp"

namespace packscore {

struct Format {
  const char* name;
  const char* tag;  // two characters, which follow `magic_byte`
  int version;      // the newest that this program reads
};

// No ASCII or UTF-8 text starts with this byte.
constexpr int magic_byte = 0x9c;
constexpr uint64_t max_block_bytes = 1 << 30;
// A stored block's payload is its original. A filtered block's starts with a list of stretches, and
// came with version 2. No block is both.
constexpr int last_flag = 1, stored_flag = 2, filtered_flag = 4;
constexpr int most_flags = last_flag | filtered_flag;

// The packer turns this off in the package of a preset that has no use for it.
constexpr bool with_filters = true;
constexpr uint32_t crc_polynomial = 0xedb88320;

// CRC-32 as in zip. `crc` is the checksum of what came before `data`.
inline uint32_t crc32(ByteSpan data, uint32_t crc = 0) {
  // Row 256k + b is what the byte b becomes after k more bytes.
  static const auto table = [] {
    std::vector<uint32_t> rows;
    for (uint32_t i = 0; i < 4 * 256; ++i) {
      uint32_t row = i < 256 ? i : rows[i - 256];
      for (int bit = 0; bit < 8; ++bit) row = row >> 1 ^ (row & 1) * crc_polynomial;
      rows.push_back(row);
    }
    return rows;
  }();
  crc = ~crc;
  for (; data.size() >= 4; data = data.subspan(4)) {
    const uint32_t word = crc ^ little_endian(data.data());
    crc = 0;
    for (int i = 0; i < 4; ++i) crc ^= table[(3 - i) * 256 + uint8_t(word >> 8 * i)];
  }
  for (const uint8_t value : data) crc = crc >> 8 ^ table[uint8_t(crc ^ value)];
  return ~crc;
}

struct Block {
  int flags;
  size_t raw_bytes;
  uint32_t raw_crc;  // of the original, from its start to the end of this block
  Bytes payload;
};

// Reads an archive block by block, and checks each before anything decodes it.
struct ArchiveReader {
  FILE* file;
  Bytes header;  // of the current block

  ArchiveReader(FILE* input, const Format& format) : file(input) {
    if (byte() != magic_byte || byte() != format.tag[0] || byte() != format.tag[1])
      fail(std::string("foreign file: not an archive of ") + format.name);
    const int version = byte();
    require(version > 0, "format version 0");
    if (version > format.version) fail("newer archive format: update the decoder");
  }

  int byte() {
    const int value = getc(file);
    if (value < 0) fail(ferror(file) ? "cannot read the archive" : "truncated archive");
    header.push_back(value);
    return value;
  }

  // Little-endian.
  uint32_t number(int bytes) {
    uint32_t value = 0;
    for (int i = 0; i < bytes; ++i) value |= uint32_t(byte()) << 8 * i;
    return value;
  }

  Block next() {
    header.clear();
    Block block{byte(), read_varint(*this), number(4), {}};
    const uint64_t payload_bytes = read_varint(*this);
    const uint32_t payload_crc = number(4);
    // The header ends with the low half of the CRC-32 of its other fields.
    const uint16_t header_crc = crc32(header);
    require(number(2) == header_crc && block.flags <= most_flags, "bad block header");
    require(block.raw_bytes <= max_block_bytes, "a block is over the limit of 1 GiB");
    // An encoder stores a block that coding would not shrink.
    require(payload_bytes <= block.raw_bytes, "bad block header");
    // Memory grows only as bytes arrive, so a false length costs none.
    for (uint64_t i = 0; i < payload_bytes; ++i) {
      header.clear();
      block.payload.push_back(byte());
    }
    require(crc32(block.payload) == payload_crc, "a block's checksum differs");
    return block;
  }
};

// Gives a block's original. `decode(payload, raw_bytes)` is the compressor's own part of that.
inline Bytes restore_block(Block& block, auto decode) {
  if (block.flags & stored_flag) return std::move(block.payload);
  ByteReader reader{block.payload};
  if (with_filters && (block.flags & filtered_flag)) {
    const std::vector<Stretch> stretches = read_stretches(reader, block.raw_bytes);
    Bytes raw = decode(reader.rest, block.raw_bytes);
    apply_filters(stretches, raw, true);
    return raw;
  }
  if (!with_filters && (block.flags & filtered_flag)) fail_for_other_preset();
  return decode(reader.rest, block.raw_bytes);
}

// Checks a restored block. `crc` runs through the whole original, so a lost block shows too.
inline void check_block(const Block& block, ByteSpan raw, uint32_t& crc) {
  crc = crc32(raw, crc);
  require(raw.size() == block.raw_bytes && crc == block.raw_crc, "the original's checksum differs");
}

}  // namespace packscore
