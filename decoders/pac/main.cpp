// PAC's decoder as a program. decoder.hpp opens with the design.
#include "decoders/common/cores.hpp"
#include "decoders/common/decode_main.hpp"
#include "decoders/pac/decoder.hpp"
#include "decoders/pac/engines.hpp"

using namespace packscore;
using namespace packscore::pac;

int main(int argc, char** argv) {
  return decode_main(argc, argv, format, [](ByteSpan payload, size_t raw_bytes) {
    const auto make_model = [](Lanes& lanes) {
      return make_engine(lanes, widest_isa(), available_cores());
    };
    return decode_block(payload, raw_bytes, make_model, [](Model* /*after a step*/) {});
  });
}
