// The program in a decoder package: decode ARCHIVE OUTPUT.
#pragma once

#include "decoders/common/container.hpp"

namespace packscore {

constexpr int failure_status = 1, usage_status = 2;

// `decode_block(payload, raw_bytes)` returns a block's original.
inline int decode_main(int argc, char** argv, const Format& format, auto decode_block) {
  if (argc != 3) {
    fputs("usage: decode ARCHIVE OUTPUT\n", stderr);
    return usage_status;
  }
  // The output gets its name only when it is whole.
  const std::string partial = std::string(argv[2]) + ".part";
  FILE* output = nullptr;
  try {
    FILE* input = fopen(argv[1], "rb");
    if (!input) fail("cannot read the archive");
    ArchiveReader reader(input, format);
    output = fopen(partial.c_str(), "wbx");
    if (!output) fail("cannot write " + partial);
    uint32_t crc = 0;
    for (int flags = 0; !(flags & last_flag);) {
      Block block = reader.next();
      flags = block.flags;
      require(!(flags & last_flag) || getc(input) < 0, "data after the end");
      const Bytes raw = restore_block(block, decode_block);
      check_block(block, raw, crc);
      if (!raw.empty()) fwrite(raw.data(), 1, raw.size(), output);
    }
    if (ferror(output) || fclose(output) || rename(partial.c_str(), argv[2]))
      fail("cannot write " + partial);
    return 0;
  } catch (const std::exception& error) {
    if (output) remove(partial.c_str());
    const bool memory = dynamic_cast<const std::bad_alloc*>(&error);
    fprintf(stderr, "%s: %s\n", argv[1], memory ? "out of memory" : error.what());
    return failure_status;
  }
}

}  // namespace packscore
