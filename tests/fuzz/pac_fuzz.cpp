// Feeds arbitrary payloads to PAC's block decoder. The first byte gives the original's length.
#include "decoders/pac/decoder.hpp"
#include "decoders/pac/engines.hpp"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace packscore::pac;
  if (size == 0) return 0;
  const size_t raw_bytes = data[0] + 1;
  const auto make_model = [&](Lanes& lanes) {
    // The same code runs at any width and with any number of idle lanes, only far more slowly.
    lanes.hidden = std::min(lanes.hidden, 160);
    if (lanes.lane_count > 64) packscore::fail("too slow to fuzz");
    return make_engine(lanes, Isa(size % (int(widest_isa()) + 1)), 1);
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
