// A table of zeros that the system supplies only as it is touched. So a short payload that asks for
// a large table costs little.
#pragma once

#include <cstdint>
#include <cstdlib>
#include <memory>

namespace packscore::x3 {

constexpr int cache_line_bytes = 64;

template <class Entry>
struct LazyTable {
  std::unique_ptr<char, void (*)(void*)> memory;
  Entry* entries;  // at the start of a cache line

  explicit LazyTable(size_t size)
      : memory((char*)calloc(size * sizeof(Entry) + cache_line_bytes, 1), free) {
    if (!memory) throw std::bad_alloc();
    entries = (Entry*)(memory.get() + -uintptr_t(memory.get()) % cache_line_bytes);
  }
};

}  // namespace packscore::x3
