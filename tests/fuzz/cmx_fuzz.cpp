// An input is a payload, which holds its own length.
#include <cstdlib>

#include "decoders/cmx/decoder.hpp"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace packscore::cmx;
  // Longer blocks reach no more of the decoder, and slow the search.
  constexpr long most_bytes = 200;
  try {
    BlockDecoder decoder({data, size});
    if (decoder.plan.length() > most_bytes) return 0;
    const bool use_avx2 = has_avx2() && size % 2;
    if (long(decoder.decode(use_avx2, [](int) {}).size()) != decoder.plan.length()) abort();
  } catch (const std::runtime_error&) {
    // A refusal is the right answer to most payloads.
  }
  return 0;
}
