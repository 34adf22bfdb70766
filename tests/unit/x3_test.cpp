#include <doctest/doctest.h>

#include <atomic>
#include <map>

#include "compressors/common/range_encoder.hpp"
#include "compressors/x3/mixing_encoder.hpp"
#include "compressors/x3/paper_encoder.hpp"
#include "compressors/x3/search.hpp"
#include "compressors/x3/tree_builder.hpp"
#include "decoders/x3/decoder.hpp"
#include "tests/unit/x3_plain.hpp"
#include "tests/unit/x3_text.hpp"

using namespace packscore;
using namespace packscore::x3;

namespace {

Bytes decode(ByteSpan payload, size_t raw_bytes) {
  return decode_block(payload, raw_bytes, [](auto&&...) {});
}

// The header of a mixing payload with the smallest table and empty contexts, then `coder`'s bytes.
Bytes mixing_payload(RangeEncoder& coder) {
  Bytes payload = coder.finish();
  payload.insert(payload.begin(), 1 + 2 * context_count, 0);
  payload[0] = min_table_bits;
  return payload;
}

}  // namespace

TEST_CASE("the fast window search finds exactly the counts of a plain scan") {
  for (uint32_t seed = 0; seed < 40; ++seed) {
    CAPTURE(seed);
    const Bytes input = synthetic_text(seed, 1 + seed * 37, 1 + seed % 5, 1 + seed % 13);
    const size_t window_bytes = std::array{64, 100, 256, 257, 2048}[seed / 8];
    WindowSearch search(input, window_bytes);
    size_t wrong = 0;
    for (size_t position = 0; position < input.size(); position += 1 + position % 7) {
      search.advance_to(position);
      const plain::Occurrences counts = plain::count_occurrences(input, position, window_bytes);
      wrong += search.first_byte_count() != counts[1];
      for (uint32_t length = 2; length <= max_fragment_bytes; ++length)
        wrong += !search.may_occur(length, counts[length]) ||
                 !search.occurs(length, counts[length]) ||
                 search.occurs(length, counts[length] + 1);
    }
    CHECK(wrong == 0);
  }
}

TEST_CASE("the parser cuts the input where the paper's algorithms do, under any options") {
  std::mt19937 random(1);
  for (uint32_t seed = 0; seed < 150; ++seed) {
    CAPTURE(seed);
    const Bytes input = synthetic_text(seed, 1 + random() % 1500, 1 + seed % 9, 1 + seed % 40);
    const auto below = [&](uint32_t limit) { return uint32_t(random() % limit); };
    const ParseOptions options{64 + below(500), 1 + below(16), below(6), below(2) * below(9),
                               below(2) == 1};
    std::vector<int> steps;
    for (Parser parser(input, options); !parser.done();) {
      const Step step = parser.next();
      steps.push_back(int(step.fragment.length) * (step.is_new ? -1 : 1));
    }
    CHECK(steps == plain::Parser(input, options).parse());
  }
}

TEST_CASE("a context keeps each fragment's count as its table grows") {
  std::mt19937 random(2);
  Context<> context;
  std::map<uint32_t, uint32_t> counts;
  for (uint32_t use = 1; use <= 5000; ++use) {
    const uint32_t ordinal = 1 + random() % use;
    context.use(ordinal);
    ++counts[ordinal];
  }
  CHECK(context.total() == 5000);
  for (const auto& [ordinal, count] : counts) {
    const size_t slot = context.slot_of(ordinal);
    REQUIRE(context.count(slot) == count);
    REQUIRE(context.find(context.below(slot) + count - 1) == slot);
  }
}

TEST_CASE("recency ranks are those of a move-to-front list") {
  std::mt19937 random(3);
  Recency recency;
  std::vector<uint32_t> list;
  for (int step = 0; step < 5000; ++step) {
    uint32_t index = list.size();
    if (step % 10 != 0) {
      const uint32_t rank = random() % list.size();
      index = list[rank];
      REQUIRE(recency.rank_of(index) == rank);
      REQUIRE(recency.index_at(rank) == index);
      list.erase(list.begin() + rank);
    }
    list.insert(list.begin(), index);
    recency.use(index);
  }
}

TEST_CASE("both coders restore short inputs, which an archive would store instead") {
  for (uint32_t seed = 0; seed < 80; ++seed) {
    CAPTURE(seed);
    const Bytes input = synthetic_text(seed, 1 + seed * seed / 2, 1 + seed % 4 * 85, 1 + seed % 20);
    const ParseOptions options{.window_bytes = 512, .matches = 1 + seed % 5};
    CHECK(decode(encode_paper(input, options), input.size()) == input);
    const ContextMasks masks = masks_of(usual_context_sets[seed % usual_context_sets.size()]);
    const Bytes payload = encode_mixing(input, build_index_tree(input, options, {}), masks, {});
    CHECK(decode(payload, input.size()) == input);
  }
}

TEST_CASE("the dictionary stops growing at its share of the memory limit") {
  const Bytes input = synthetic_text(4, 400000, 200, 3000);
  const auto dictionary_bytes = [&](const MemoryPlan& memory) {
    const IndexTree tree = build_index_tree(input, {2048, 1, 0}, memory);
    size_t sum = 0;
    for (const Bytes& fragment : tree.dictionary.fragments)
      sum += fragment.size() > 1 ? fragment.size() : 0;
    return sum;
  };
  const MemoryPlan least{least_max_memory_bytes};
  CHECK(dictionary_bytes(least) <= least.dictionary_bytes());
  CHECK(dictionary_bytes({}) > least.dictionary_bytes());
}

TEST_CASE("the search finds the best point, within its budget and mostly on a sample") {
  const Bytes input(4 << 20);
  std::atomic<uint32_t> on_sample = 0;
  std::atomic<uint32_t> on_whole = 0;
  const Encoder valley = [&](ByteSpan text, const Parameters& at, const ProgressCallback&) {
    ++(text.size() == input.size() ? on_whole : on_sample);
    return Bytes(100 + std::abs(int(at.parse.matches) - 56) + 50 * !at.parse.prefer_dictionary +
                 10 * std::abs(int(at.parse.lookahead) - 2));
  };
  const std::set knobs{Knob::matches, Knob::prefer_dictionary, Knob::lookahead};
  const SearchResult result = search(input, {}, valley, {knobs, 40, 8, 3, {}});
  CHECK(result.parameters.parse == ParseOptions{8192, 56, 2, 0, true});
  CHECK(result.payload.size() == 100);
  CHECK(on_whole <= 5);
  CHECK(on_sample + on_whole == result.trials);
  CHECK(result.trials <= 40);
}

TEST_CASE("the trials on the whole input leave a valley into which the sample led them") {
  const Bytes input(4 << 20);
  const Encoder two_valleys = [&](ByteSpan text, const Parameters& at, const ProgressCallback&) {
    // From 15, the best M lies behind a worse one, and a sample does not show it.
    if (text.size() == input.size() && at.parse.matches == 28) return Bytes(50);
    return Bytes(100 + std::abs(int(at.parse.matches) - 15));
  };
  const SearchResult result = search(input, {}, two_valleys, {{Knob::matches}, 16, 2, 1, {}});
  CHECK(result.parameters.parse.matches == 28);
}

TEST_CASE("a payload that disagrees with the block's length is refused") {
  const Bytes input = synthetic_text(5, 2000, 26, 50);
  const Bytes paper = encode_paper(input, {});
  CHECK_THROWS_WITH(decode(paper, 1000), "corrupt archive: a fragment runs past the block's end");
  CHECK_THROWS_WITH(decode(paper, max_block_bytes), "corrupt archive: the data ends early");
  const Bytes mixing = encode_mixing(input, build_index_tree(input, {}, {}), {}, {});
  CHECK_THROWS_WITH(decode(mixing, max_block_bytes), "corrupt archive: the data ends early");
}

TEST_CASE("a table outside the limits is refused by name") {
  for (const uint8_t bits : {min_table_bits - 1, max_table_bits + 1})
    CHECK_THROWS_WITH(
        decode(Bytes{bits}, 100),
        "corrupt archive: the context table is outside the limits of 32 KiB to 512 MiB");
}

TEST_CASE("copies of one fragment cannot fill memory from a tiny payload") {
  RangeEncoder coder;
  PaperModel model;
  for (int copy = 0; copy < 100000; ++copy) {
    model.events.code(coder, new_fragment);
    model.lengths.code(coder, 0);
    model.bytes.code(coder, 'a');
  }
  Bytes payload = coder.finish();
  payload.insert(payload.begin(), 0);
  CHECK_THROWS_WITH(decode(payload, max_block_bytes), "corrupt archive: too many fragments");
}

TEST_CASE("an index tree with one leaf, whose indexes would cost nothing, is refused") {
  RangeEncoder coder;
  coder.uniform(max_fragments + 1, 1);
  CHECK_THROWS_WITH(decode(mixing_payload(coder), 100), "corrupt archive: too few fragments");
}

TEST_CASE("an index tree may have 64 levels and no more") {
  const auto code_chain = [](uint8_t levels) {
    IndexTree chain{{}, {levels + size_t(1), {0, 0}}, 1};
    for (uint8_t byte = 0; byte <= levels; ++byte) chain.dictionary.add(Bytes{byte});
    for (uint16_t node = 1; node < levels; ++node) chain.children[node][1] = node + 1;
    const Bytes input{levels, 0, levels};
    return decode(encode_mixing(input, chain, {}, {}), input.size()) == input;
  };
  CHECK(code_chain(64));
  CHECK_THROWS_WITH(code_chain(65),
                    "corrupt archive: the index tree is over the limit of 64 levels");
}
