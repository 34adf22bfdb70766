// Feeds arbitrary payloads to PAC's block decoder. The first byte gives the original's length.
#include "decoders/pac/decoder.hpp"
#include "decoders/pac/engines.hpp"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace packscore::pac;
  constexpr int most_bytes = 40, most_lanes = 10;
  if (size == 0) return 0;
  const size_t raw_bytes = data[0] % most_bytes + 1;
  const auto make_model = [&](Lanes& lanes) {
    // The same code runs at any size and with any number of idle lanes, only far more slowly. Two
    // narrow blocks are the least that take the paths of `paper`.
    lanes.blocks = std::min(lanes.blocks, 2);
    lanes.width = lanes.hidden = 64;
    if (lanes.lane_count > most_lanes) packscore::fail("too slow to fuzz");
    // Without vectors, a multiply-add is a call of the C library.
    return make_engine(lanes, size % 16 ? widest_isa() : Isa::scalar, 1);
  };
  try {
    if (decode_block({data + 1, size - 1}, raw_bytes, make_model, [](Model*) {}).size() !=
        raw_bytes)
      abort();
  } catch (const std::runtime_error&) {
    // A clear refusal is the right answer to a bad payload.
  }
  return 0;
}
