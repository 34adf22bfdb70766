#include <doctest/doctest.h>

#include <cstring>
#include <random>

#include "compressors/stc/bwt.hpp"
#include "compressors/stc/decoder.hpp"
#include "compressors/stc/encoder.hpp"
#include "compressors/stc/repeat_search.hpp"

using namespace packscore;
using namespace packscore::stc;

namespace {

// Letters from a small alphabet, mixed with copies of what came before.
Bytes repetitive_text(std::mt19937& random, size_t size, int alphabet) {
  Bytes text;
  while (text.size() < size) {
    text.push_back('5' + random() % alphabet);
    for (size_t from = random() % text.size(), length = random() % 24; length > 12; --length)
      text.push_back(text[from++]);
  }
  text.resize(size);
  return text;
}

bool comes_back(const Bytes& text, const Transforms& transforms) {
  return decode_block_in_threads(encode_block(text, transforms), text.size()) == text;
}

}  // namespace

TEST_CASE("the BWT of banana is annbaa, with the sentinel in row 4") {
  Bytes text{'b', 'a', 'n', 'a', 'n', 'a'};
  const BwtRoot root = transform_in_place(text);
  CHECK(text == Bytes{'a', 'n', 'n', 'b', 'a', 'a'});
  CHECK(root.segment_rows == std::vector<uint32_t>{4});
  CHECK(root.counts['a'] == 3);
}

// Between them they put the primary row at every kind of place in an interval.
TEST_CASE("every short string of two letters comes back") {
  for (size_t size = 1; size <= 9; ++size) {
    for (uint32_t bits = 0; bits < 1U << size; ++bits) {
      Bytes text;
      for (size_t i = 0; i < size; ++i) text.push_back(bits >> i & 1);
      REQUIRE_MESSAGE(comes_back(text, {DigitSplit::none}), size, " ", bits);
    }
  }
}

TEST_CASE("repetitive strings come back under every split") {
  std::mt19937 random(1);
  for (int round = 0; round < 1800; ++round) {
    const Bytes text = repetitive_text(random, 1 + random() % 400, 1 << random() % 9);
    const DigitSplit split = round < 600 ? DigitSplit(round % 6) : DigitSplit::none;
    REQUIRE_MESSAGE(comes_back(text, {split, round % 7 == 0}), round);
  }
}

TEST_CASE("strings come back in any number of parts, some of them empty") {
  std::mt19937 random(5);
  for (int round = 0; round < 600; ++round) {
    const Bytes text = repetitive_text(random, 1 + random() % 400, 1 << random() % 9);
    REQUIRE_MESSAGE(comes_back(text, {DigitSplit::none, false, {}, 1 + round % 3}), round);
  }
}

TEST_CASE("threads change no bit of a component in parts") {
  std::mt19937 random(6);
  const Bytes text = repetitive_text(random, 600000, 40);
  const Transforms transforms{DigitSplit::none, false, {}, 3};
  const Bytes payload = encode_block(text, transforms, 1);
  CHECK(encode_block(text, transforms, 3) == payload);
  CHECK(decode_block_in_threads(payload, text.size(), 4) == text);
}

TEST_CASE("lengths around a segment of the inverse BWT come back") {
  std::mt19937 random(2);
  for (const size_t size : {1 << 18, (1 << 18) + 1, (2 << 18) + 1})
    CHECK(comes_back(repetitive_text(random, size, 2), {DigitSplit::none}));
}

TEST_CASE("every vector width writes the same bits") {
  std::mt19937 random(3);
  Bytes bwt = repetitive_text(random, 30000, 60);
  const BwtRoot root = transform_in_place(bwt);
  const Bytes widest = encode_bwt(bwt, root);
  for (size_t lanes = 4; lanes < widest_lanes(); lanes *= 2)
    CHECK(encode_bwt(bwt, root, 1, 1, {}, lanes) == widest);
}

TEST_CASE("repeats are taken out only of a block that holds little else") {
  std::mt19937 random(4);
  const Bytes piece = repetitive_text(random, 3000, 200);
  Bytes text = piece;
  text.insert(text.end(), piece.begin(), piece.end());
  CHECK(take_out_repeats(text).repeats.empty());
  for (int copy = 0; copy < 100; ++copy) text.insert(text.end(), piece.begin(), piece.end());
  text.push_back('!');
  const Deduplicated result = take_out_repeats(text);
  CHECK(result.remainder.size() == piece.size() + 1);
  CHECK(restore_repeats(result.remainder, result.repeats, text.size()) == text);
}

TEST_CASE("a payload that no encoder writes is refused by name") {
  const Bytes good = encode_block(Bytes(100, 'a'), {DigitSplit::none});
  const auto fault = [](const Bytes& payload, size_t raw_bytes) -> std::string {
    try {
      decode_block_in_threads(payload, raw_bytes);
    } catch (const std::runtime_error& error) {
      return std::string(error.what()).substr(std::strlen("corrupt archive: "));
    }
    return "none";
  };
  const auto edited = [&](Bytes start, const Bytes& end) {
    start.insert(start.end(), good.begin() + 1, good.end());
    start.insert(start.end(), end.begin(), end.end());
    return start;
  };
  CHECK(fault(edited({0}, {0, 0}), 100) == "none");
  CHECK(fault(good, 0) == "an empty block is not stored");
  CHECK(fault(good, 1 << 30) == "a block is over the limit of 16384 bytes for each coded byte");
  CHECK(fault(edited({6}, {}), 100) == "unknown transform");
  CHECK(fault(edited({128}, {}), 100) == "unknown transform");
  CHECK(fault(edited({0}, {1}), 100) == "the padding is not zeros");
  CHECK(fault(edited({1}, {}), 100) == "the data ends early");
  CHECK(fault(edited({1}, {101, 0}), 100) == "the side streams are longer than the block");
  CHECK(fault(edited({5}, {1, 1, 0}), 100) == "the count of digits differs");
  CHECK(fault(edited({16, 1, 1, 100, 1}, {}), 100) == "the repeats are longer than the block");
  CHECK(fault(edited({16, 1, 1, 5, 2}, {}), 105) == "a repeat starts outside the block");
  CHECK(fault(edited({16, 1, 1, 5, 0}, {}), 105) == "a repeat starts outside the block");
}
