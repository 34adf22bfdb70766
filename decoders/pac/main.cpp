#include "decoders/common/decode_main.hpp"
#include "decoders/pac/decoder.hpp"
#include "decoders/pac/engines.hpp"

using namespace packscore;
using namespace packscore::pac;

int main(int argc, char** argv) {
  return decode_main(argc, argv, format, [](ByteSpan payload, size_t raw_bytes) {
    return decode_block(
        payload, raw_bytes,
        [](Lanes& lanes) {
          return make_engine(lanes, widest_isa(), std::thread::hardware_concurrency());
        },
        [](Model*) {});
  });
}
