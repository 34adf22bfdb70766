// Asks for huge pages behind every large allocation, by replacing the allocator. Suffix sorting,
// parsing and inverting all jump about in arrays far larger than the TLB covers.
#include <cstdlib>
#include <new>

#include "decoders/common/arena.hpp"

void* operator new(std::size_t bytes) {
  void* const memory = std::malloc(bytes > 0 ? bytes : 1);
  if (memory == nullptr) throw std::bad_alloc();
  if (bytes >= 2 * packscore::huge_page_bytes) packscore::ask_for_huge_pages(memory, bytes);
  return memory;
}

void operator delete(void* memory) noexcept { std::free(memory); }
void operator delete(void* memory, std::size_t /*bytes*/) noexcept { std::free(memory); }
