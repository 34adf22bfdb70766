// Whole archives: cutting an input into blocks, framing them, and the reverse.
#pragma once

#include "compressors/common/codec.hpp"
#include "compressors/common/files.hpp"

namespace packscore {

struct ArchiveSettings {
  uint64_t block_bytes = max_block_bytes;
  int threads = 1;
  bool show_progress = false;
};

void encode_archive(const Codec& codec, InputFile& input, OutputFile& output,
                    const ArchiveSettings& settings);
void decode_archive(const Codec& codec, InputFile& input, OutputFile& output,
                    const ArchiveSettings& settings);
// Where an archive's bytes go, as JSON.
std::string inspect_archive(const Codec& codec, InputFile& input);

}  // namespace packscore
