// Zeroed, aligned memory that lives as long as one block's model.
#pragma once

#include <cstdint>
#include <cstdlib>
#include <vector>
#if __linux__
#include <sys/mman.h>
#endif

namespace packscore::pac {

// Not to be copied.
struct Arena {
  std::vector<void*> memory;

  ~Arena() {
    for (void* block : memory) free(block);
  }

  // Pages cost nothing until they are touched. Huge pages make hash tables and weights faster.
  // Text gets none, because each lane would touch one at once.
  template <class T>
  T* take(size_t count) {
    const size_t bytes = count * sizeof(T), align = bytes >> 21 ? 4096 : 64;
    char* block = (char*)memory.emplace_back(calloc(bytes + align, 1));
    if (!block) throw std::bad_alloc();
    block += -size_t(block) % align;
#if __linux__
    if (sizeof(T) > 1 && bytes >> 21) madvise(block, bytes, MADV_HUGEPAGE);
#endif
    return (T*)block;
  }
};

}  // namespace packscore::pac
