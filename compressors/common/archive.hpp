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

struct ArchiveSizes {
  uint64_t raw_bytes = 0;
  uint64_t archive_bytes = 0;
};

ArchiveSizes encode_archive(const Codec& codec, InputFile& input, OutputFile& output,
                            const ArchiveSettings& settings);
// These three take joined archives as one, whose original is their originals, joined.
ArchiveSizes decode_archive(const Codec& codec, InputFile& input, OutputFile& output,
                            const ArchiveSettings& settings);
ArchiveSizes measure_archive(const Codec& codec, InputFile& input);
// Where an archive's bytes go, as JSON.
std::string inspect_archive(const Codec& codec, InputFile& input);

// The framing of an archive's start, and of a block, in bytes.
constexpr uint64_t signature_bytes = 4;
uint64_t framed_bytes(const Block& block);
// After an archive's last block: whether another archive follows. Anything else there is an error.
bool another_archive(InputFile& input);

}  // namespace packscore
