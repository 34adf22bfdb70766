#include "compressors/stc/decoder.hpp"

namespace packscore::stc {

Bytes decode_block_in_threads(ByteSpan payload, size_t raw_bytes, int threads,
                              const ProgressReport& progress) {
  return decode_block(payload, raw_bytes, threads, progress);
}

}  // namespace packscore::stc
