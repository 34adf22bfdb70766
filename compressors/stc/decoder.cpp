#include "compressors/stc/decoder.hpp"

#include "compressors/stc/tasks.hpp"

namespace packscore::stc {

Bytes decode_block_in_threads(ByteSpan payload, size_t raw_bytes, int threads,
                              const ProgressReport& progress) {
  const auto side_by_side = [threads](size_t count, auto task) { run_tasks(count, threads, task); };
  return decode_block_with(payload, raw_bytes, side_by_side, progress);
}

}  // namespace packscore::stc
