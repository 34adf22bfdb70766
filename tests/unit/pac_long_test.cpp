// The golden archives of long inputs, for which the default preset learns from only some steps.
// tests/golden/make_long_archives.sh made them.
#include <doctest/doctest.h>

#include "compressors/pac/native_engine.hpp"
#include "compressors/pac/survey.hpp"
#include "decoders/pac/decoder.hpp"

namespace packscore::pac {
namespace {

// The network first rests after step 4,096, and a wrong probability shows within a few steps. Whole
// archives would take ten times as long.
constexpr size_t steps_decoded = 5000;

struct Enough {};

Bytes long_original(size_t bytes) {
  std::string text;
  for (int n = 1; text.size() < bytes; ++n)
    text += "the mill stands on the river" +
            (n % 700 ? std::string() : " " + std::to_string(n * 7919 % 1009)) + "\n";
  return {text.data(), text.data() + bytes};
}

Block only_block(const std::string& name) {
  const std::unique_ptr<FILE, int (*)(FILE*)> file(
      fopen((PACKSCORE_GOLDEN "/long/" + name).c_str(), "rb"), fclose);
  REQUIRE(file.get());
  return ArchiveReader(file.get(), format).next();
}

void check_archive(const std::string& name, int learn_period) {
  const Block block = only_block(name);
  const Bytes original = long_original(block.raw_bytes);
  REQUIRE(crc32(original) == block.raw_crc);

  ByteReader reader{block.payload};
  const Settings stored = read_settings(reader), chosen = choose_settings(original, {});
  CHECK(stored.learn_period == learn_period);
  CHECK(chosen.learn_period == learn_period);
  CHECK(chosen.lane_count == stored.lane_count);
  CHECK(chosen.sets == stored.sets);

  const Lanes* lanes = nullptr;
  const auto make_model = [&](Lanes& made) {
    lanes = &made;
    return make_native_engine(made, widest_isa(), 1);
  };
  const auto check_step = [&](const Model*) {
    for (int lane = 0; lane < lanes->lane_count; ++lane)
      if (*lanes->cursor(lane) != original[lanes->position(lane)])
        FAIL("lane ", lane, " differs at step ", lanes->step);
    if (lanes->step == steps_decoded) throw Enough();
  };
  CHECK_THROWS_AS(decode_block(block.payload, block.raw_bytes, make_model, check_step), Enough);
}

TEST_CASE("an archive of over 2 MB, which learns from every third step, still decodes") {
  check_archive("default-2000100-v1.pac", 3);
}

TEST_CASE("an archive of over 4 MB, which learns from every fifth step, still decodes") {
  check_archive("default-4000100-v1.pac", 5);
}

}  // namespace
}  // namespace packscore::pac
