// Zeroed, aligned memory that lives as long as one block's model.
//
// All that the model learns starts at zero or is drawn, and nothing is freed before the block ends.
// So its parts hold plain pointers into one arena.
#pragma once

#include <cstdint>
#include <cstdlib>
#include <memory>
#include <vector>
#if __linux__
#include <sys/mman.h>
#endif

namespace packscore {

constexpr int cache_line_bytes = 64, page_bytes = 4096, huge_page_bytes = 1 << 21;

// Huge pages make large tables faster. Refused advice costs only speed.
inline void ask_for_huge_pages([[maybe_unused]] void* start, [[maybe_unused]] size_t bytes) {
#if __linux__
  madvise((char*)start - size_t(start) % page_bytes, bytes, MADV_HUGEPAGE);
#endif
}

class Arena {
 public:
  // Pages cost nothing until they are touched.
  template <class T>
  T* take(size_t count) {
    const size_t bytes = count * sizeof(T);
    const bool large = bytes >= huge_page_bytes;
    const size_t alignment = large ? page_bytes : cache_line_bytes;
    char* start = (char*)memory_.emplace_back(calloc(bytes + alignment, 1), free).get();
    if (!start) throw std::bad_alloc();
    start += -size_t(start) % alignment;
    // A text gets none, because each of PAC's lanes would touch one at once.
    if (large && sizeof(T) > 1) ask_for_huge_pages(start, bytes);
    return (T*)start;
  }

 private:
  std::vector<std::unique_ptr<void, void (*)(void*)>> memory_;
};

}  // namespace packscore
