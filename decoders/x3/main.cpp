// x3's decoder as a program. decoder.hpp opens with the design.
#include "decoders/common/decode_main.hpp"
#include "decoders/x3/decoder.hpp"

int main(int argc, char** argv) {
  using namespace packscore;
  return decode_main(argc, argv, x3::format, [](ByteSpan payload, size_t raw_bytes) {
    return x3::decode_block(payload, raw_bytes, [](auto&&...) {});
  });
}
