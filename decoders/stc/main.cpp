// STC's decoder as a program. block.hpp opens with the design.
#include "decoders/common/cores.hpp"
#include "decoders/common/decode_main.hpp"
#include "decoders/stc/block.hpp"

int main(int argc, char** argv) {
  using namespace packscore;
  return decode_main(argc, argv, stc::format, [](ByteSpan payload, size_t raw_bytes) {
    return stc::decode_block(payload, raw_bytes, available_cores(), {});
  });
}
