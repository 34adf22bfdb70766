// STC's decoder as a program. block.hpp opens with the design.
#include "decoders/common/decode_main.hpp"
#include "decoders/stc/block.hpp"

int main(int argc, char** argv) {
  return packscore::decode_main(argc, argv, packscore::stc::format, packscore::stc::decode_block);
}
