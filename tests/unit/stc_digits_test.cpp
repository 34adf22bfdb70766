#include <doctest/doctest.h>
#include <openssl/sha.h>
#include <rapidcheck.h>

#include <filesystem>
#include <fstream>

#include "compressors/stc/digit_split.hpp"

using namespace packscore;
using namespace packscore::stc;

namespace {

Bytes bytes_of(const std::string& text) { return {text.begin(), text.end()}; }

std::vector<Bytes> paper_streams(const std::string& text) {
  return side_streams(bytes_of(text), DigitSplit::paper);
}

std::filesystem::path wiki_path() {
  const char* folder = std::getenv("PACKSCORE_TEST_CORPORA");
  return folder ? std::filesystem::path(folder) / "enwik/enwik8-first-3mb" : "";
}

uint64_t sha256_start(const Bytes& data) {
  uint8_t digest[SHA256_DIGEST_LENGTH];
  SHA256(data.data(), data.size(), digest);
  uint64_t start = 0;
  for (int i = 0; i < 8; ++i) start = start << 8 | digest[i];
  return start;
}

// Joins `main` with side streams that are all empty but for one.
void join_one(const std::string& main, size_t side, const Bytes& stream) {
  std::vector<Bytes> sides(side_stream_count(DigitSplit::paper));
  sides[side] = stream;
  Bytes text = bytes_of(main);
  join_digits(text, sides, DigitSplit::paper);
}

}  // namespace

TEST_CASE("each bucket packs its runs as the paper says") {
  const auto sides = paper_streams("7 42 305 2024 65537 010203 1234567 1234567890123");
  CHECK(sides[0] == Bytes{7});
  CHECK(sides[1] == Bytes{42});
  CHECK(sides[2] == Bytes{103, 5});
  CHECK(sides[3] == Bytes{2024 / 256});
  CHECK(sides[4] == Bytes{2024 % 256});
  CHECK(sides[5] == Bytes{1, 0, 1});
  CHECK(sides[6] == Bytes{1, 2, 3});
  CHECK(sides[7] == Bytes{1, 2, 3, 4, 5, 6, 7});
  CHECK(sides[12] == Bytes{1, 2, 3, 4, 5, 6, 7, 8, 9, 0, 1, 2, 3});
}

TEST_CASE("runs sort by the nearest byte first, the file's edge lowest, and ties in file order") {
  CHECK(paper_streams("1..zb2..ab3..za4..ab5.")[0] == Bytes{1, 4, 3, 5, 2});
  // The key sees the main stream, so the digits beside a run cannot order it.
  CHECK(paper_streams("...88x1...22x2.")[0] == Bytes{1, 2});
  // Bucket 9 alone looks right first.
  CHECK(paper_streams("a111111111z b222222222a")[9][0] == 2);
}

TEST_CASE("the low bytes of four-digit runs sort by their high bytes") {
  const auto sides = paper_streams("a0513 c0258 b0259");
  CHECK(sides[3] == Bytes{2, 1, 1});
  CHECK(sides[4] == Bytes{2, 3, 1});
}

TEST_CASE("the ablations leave out the sorting, the packing or both") {
  const Bytes text = bytes_of("b12 a34 5");
  CHECK(side_streams(text, DigitSplit::raw_digits) == std::vector<Bytes>{{1, 2, 3, 4, 5}});
  CHECK(side_streams(text, DigitSplit::pack_only)[1] == Bytes{12, 34});
  CHECK(side_streams(text, DigitSplit::sort_only)[1] == Bytes{3, 4, 1, 2});
  CHECK(side_streams(text, DigitSplit::paper)[1] == Bytes{34, 12});
}

TEST_CASE("the paper's split of enwik8-first-3mb equals the authors'" *
          doctest::skip(!std::filesystem::exists(wiki_path()))) {
  std::ifstream file(wiki_path(), std::ios::binary);
  const Bytes text(std::istreambuf_iterator<char>(file), {});
  CHECK(sha256_start(main_stream(text)) == 0x1fd47c5c7f2e1114);
  const std::vector<std::pair<size_t, uint64_t>> known{
      {5511, 0x837e61ece2b1008c}, {6824, 0xeedff4e9794e560f}, {7988, 0x87cfc0c92f0a4246},
      {5795, 0x2205fe4168eec608}, {5795, 0x5daa3641c015979e}, {477, 0xea751e2633b911be},
      {513, 0xc239065b36c85739},  {413, 0xf1318168c53e1ed3},  {1648, 0xcc3e4e99deb7f555},
      {171, 0x4abf081b2bdabbbe},  {740, 0x773eed9db6570be8},  {44, 0x22e0aac982f11bb8},
      {147, 0x2a7eb959e91fb9ad}};
  const auto sides = side_streams(text, DigitSplit::paper);
  REQUIRE(sides.size() == known.size());
  for (size_t side = 0; side < sides.size(); ++side) {
    CAPTURE(side);
    CHECK(sides[side].size() == known[side].first);
    CHECK(sha256_start(sides[side]) == known[side].second);
  }
}

TEST_CASE("joining undoes every split") {
  CHECK(rc::check([](const std::vector<uint8_t>& draws) {
    Bytes text;
    for (const uint8_t draw : draws) text.push_back(draw % 7 == 0 ? draw : '0' + draw % 10);
    for (const auto split : {DigitSplit::raw_digits, DigitSplit::pack_only, DigitSplit::sort_only,
                             DigitSplit::paper}) {
      Bytes joined = main_stream(text);
      join_digits(joined, side_streams(text, split), split);
      RC_ASSERT(joined == text);
    }
  }));
}

TEST_CASE("joining refuses a side stream that no split makes") {
  const char* const too_large = "corrupt archive: a number has more digits than its run";
  CHECK_NOTHROW(join_one("999", 2, {109, 99}));
  CHECK_THROWS_WITH(join_one("9", 0, {10}), too_large);
  CHECK_THROWS_WITH(join_one("99", 1, {100}), too_large);
  CHECK_THROWS_WITH(join_one("999", 2, {99, 0}), too_large);
  CHECK_THROWS_WITH(join_one("99999", 5, {0x01, 0x86, 0xa0}), too_large);
  CHECK_THROWS_WITH(join_one("9 9", 0, {1}), "corrupt archive: the data ends early");
  CHECK_THROWS_WITH(join_one("9", 0, {1, 2}), "corrupt archive: a side stream is too long");
}
