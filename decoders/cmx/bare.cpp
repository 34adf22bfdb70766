// The decoder of a contest entry: decode ARCHIVE OUTPUT, for what `cmx encode --bare` writes.
//
// Every byte of it counts, and the judge checks the output, so it has no container, checks nothing
// and prints nothing. It builds as C++17 with no flags. decoder.hpp opens with the design.

// Compilers fuse a multiplication with an addition where the processor can, as ARM64 does. That
// rounds once less, and would change the bits.
#if __clang__
#pragma STDC FP_CONTRACT OFF
#else
#pragma GCC optimize "O3,fp-contract=off"
#endif

#include <cstdio>
#include <cstdlib>

#include "decoders/cmx/contexts.hpp"
#include "decoders/cmx/samples.hpp"
#include "decoders/cmx/slots.hpp"

namespace packscore::cmx {

using Vec = float __attribute__((vector_size(16)));

struct Arena {
  template <class T>
  T* take(size_t count) {
    return (T*)calloc(count, sizeof(T));
  }
};

#include "decoders/cmx/model.hpp"

// The range decoder of decoders/common, for single bits.
constexpr int code_bytes = 8, least_range_bits = 48;
FILE* archive;
Key code, range = -1;

// Zeros follow the archive's end.
void shift_in(int bytes) {
  while (bytes--) push(code, std::max(getc(archive), 0));
}

int decode_bit(int chance, int /*position*/ = 0, int /*shift*/ = 0) {
  range /= chance_scale;
  const bool one = code < range * chance;
  if (!one) code -= range * chance;
  range *= one ? chance : chance_scale - chance;
  for (; !(range >> least_range_bits); range <<= 16) shift_in(2);
  return one;
}

}  // namespace packscore::cmx

using namespace packscore::cmx;

int main(int /*argc*/, char** argv) {
  archive = fopen(argv[1], "rb");
  shift_in(code_bytes);
  const Plan plan = read_plan([](int bits) {
    int value = 0;
    while (bits--) value += value + decode_bit(chance_scale / 2);
    return value;
  });
  uint8_t* text = Model(plan).run(decode_bit);
  swap_little_endian(plan, text);
  fwrite(text, 1, plan.length(), fopen(argv[2], "wb"));
}
