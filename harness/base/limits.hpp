// Limits on what is read from files that others may have made. Each is far above real use.
#pragma once

#include <cstddef>
#include <cstdint>

namespace packscore {

// A corpus manifest takes about 200 bytes a file.
constexpr uint64_t max_manifest_bytes = 16 << 20;
// A ledger takes about 1,000 bytes a row.
constexpr uint64_t max_ledger_bytes = 1 << 30;
constexpr size_t max_json_depth = 32;

}  // namespace packscore
