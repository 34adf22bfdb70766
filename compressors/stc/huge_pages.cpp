// Asks Linux for huge pages behind every large allocation. Suffix sorting, parsing and inverting
// all jump about in arrays far larger than the TLB covers. The decoder's own sources may use only
// the standard library, so the advice is given here, by replacing the allocator.
#include <sys/mman.h>

#include <cstdint>
#include <cstdlib>
#include <new>

void* operator new(std::size_t bytes) {
  constexpr std::uintptr_t huge_page_bytes = 2 << 20;
  void* const memory = std::malloc(bytes > 0 ? bytes : 1);
  if (memory == nullptr) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
  if (bytes >= 2 * huge_page_bytes) {
    const std::size_t skipped = -reinterpret_cast<std::uintptr_t>(memory) % huge_page_bytes;
    // Refused advice costs only speed.
    madvise(static_cast<char*>(memory) + skipped,
            (bytes - skipped) / huge_page_bytes * huge_page_bytes, MADV_HUGEPAGE);
  }
#endif
  return memory;
}

void operator delete(void* memory) noexcept { std::free(memory); }
void operator delete(void* memory, std::size_t /*bytes*/) noexcept { std::free(memory); }
