#include <doctest/doctest.h>
#include <rapidcheck.h>

#include "compressors/common/range_encoder.hpp"
#include "decoders/common/container.hpp"

using namespace packscore;

TEST_CASE("decisions and symbols come back in order, whatever their odds") {
  CHECK(rc::check([](const std::vector<uint64_t>& draws) {
    const auto p_true = [](uint64_t draw) { return uint32_t(1 + (draw >> 1) % 65535); };
    const auto total = [](uint64_t draw) { return uint32_t(draw >> 32) | 1; };
    RangeEncoder encoder;
    for (const uint64_t draw : draws) {
      encoder.bit(p_true(draw), draw & 1);
      encoder.uniform(total(draw), draw % total(draw));
    }
    const Bytes payload = encoder.finish();
    RangeDecoder decoder(payload);
    for (const uint64_t draw : draws) {
      RC_ASSERT(decoder.bit(p_true(draw)) == bool(draw & 1));
      RC_ASSERT(decoder.uniform(total(draw)) == draw % total(draw));
    }
  }));
}

TEST_CASE("the decoder stops soon after its payload runs out") {
  const Bytes payload(10, 0x55);
  RangeDecoder decoder(payload);
  const auto read_on = [&] {
    for (int i = 0; i < 20; ++i) decoder.uniform(256);
  };
  CHECK_THROWS_WITH(read_on(), "corrupt archive: the data ends early");
}

TEST_CASE("the checksum is zip's CRC-32, and can be continued") {
  const Bytes digits{'1', '2', '3', '4', '5', '6', '7', '8', '9'};
  CHECK(crc32(digits) == 0xcbf43926);
  CHECK(crc32(ByteSpan(digits).subspan(4), crc32(ByteSpan(digits).first(4))) == 0xcbf43926);
}
