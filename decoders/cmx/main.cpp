// cmx's decoder as a program. decoder.hpp opens with the design.
#include "decoders/cmx/decoder.hpp"
#include "decoders/common/decode_main.hpp"

int main(int argc, char** argv) {
  return packscore::decode_main(argc, argv, packscore::cmx::format, packscore::cmx::decode_block);
}
