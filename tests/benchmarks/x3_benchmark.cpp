// x3's window search, dictionary and coders, in bytes of synthetic input a second.
#include <benchmark/benchmark.h>

#include "compressors/x3/contexts.hpp"
#include "compressors/x3/mixing_encoder.hpp"
#include "compressors/x3/paper_encoder.hpp"
#include "compressors/x3/tree_builder.hpp"
#include "decoders/x3/decoder.hpp"
#include "tests/unit/x3_plain.hpp"
#include "tests/unit/x3_text.hpp"

namespace packscore::x3 {
namespace {

const Bytes& text() {
  static const Bytes bytes = synthetic_text(1, 4 << 20, 40, 5000);
  return bytes;
}

ByteSpan short_text() { return ByteSpan(text()).first(1 << 20); }

void measure(benchmark::State& state, size_t bytes, auto work) {
  for ([[maybe_unused]] auto iteration : state) benchmark::DoNotOptimize(work());
  state.SetBytesProcessed(state.iterations() * int64_t(bytes));
}

size_t parse(ByteSpan input, const ParseOptions& options) {
  Parser parser(input, options);
  while (!parser.done()) parser.next();
  return parser.dictionary().fragments.size();
}

Bytes encode(ByteSpan input, bool paper) {
  if (paper) return encode_paper(input, {});
  return encode_mixing(input, build_index_tree(input, {}, {}), masks_of(usual_context_sets[0]), {});
}

// The argument is the window's size. The two searches are timed through the parse that they serve.
void window_search(benchmark::State& state) {
  measure(state, text().size(), [&] { return parse(text(), {uint32_t(state.range())}); });
}
BENCHMARK(window_search)->Arg(1 << 10)->Arg(1 << 13)->Arg(1 << 16)->Arg(1 << 20);

void plain_window_search(benchmark::State& state) {
  const ByteSpan input = short_text().first(1 << 16);
  measure(state, input.size(),
          [&] { return plain::Parser(input, {uint32_t(state.range())}).parse(); });
}
BENCHMARK(plain_window_search)->Arg(1 << 10)->Arg(1 << 13);

void dictionary_match(benchmark::State& state) {
  const IndexTree tree = build_index_tree(short_text(), {}, {});
  measure(state, short_text().size(), [&] {
    size_t fragments = 0;
    for (ByteSpan rest = short_text(); !rest.empty(); ++fragments)
      rest = rest.subspan(tree.dictionary.longest_match(rest).length);
    return fragments;
  });
}
BENCHMARK(dictionary_match);

void encoder(benchmark::State& state, bool paper) {
  measure(state, short_text().size(), [&] { return encode(short_text(), paper); });
}
BENCHMARK_CAPTURE(encoder, paper, true);
BENCHMARK_CAPTURE(encoder, mixing, false);

void decoder(benchmark::State& state, bool paper) {
  const Bytes payload = encode(short_text(), paper);
  measure(state, short_text().size(),
          [&] { return decode_block(payload, short_text().size(), [](auto&&...) {}); });
}
BENCHMARK_CAPTURE(decoder, paper, true);
BENCHMARK_CAPTURE(decoder, mixing, false);

// The argument is the input's size: a rate that holds as it grows means linear time. A `byte_mask`
// of 0 gives one run, and 255 random bytes.
void growth(benchmark::State& state, bool paper, uint8_t byte_mask) {
  std::mt19937 random(1);
  Bytes input(state.range());
  for (uint8_t& byte : input) byte = random() & byte_mask;
  measure(state, input.size(), [&] { return encode(input, paper); });
}
BENCHMARK_CAPTURE(growth, paper_run, true, 0)->Arg(2 << 20)->Arg(8 << 20);
BENCHMARK_CAPTURE(growth, paper_random, true, 255)->Arg(2 << 20)->Arg(8 << 20);
BENCHMARK_CAPTURE(growth, mixing_run, false, 0)->Arg(2 << 20)->Arg(8 << 20);
BENCHMARK_CAPTURE(growth, mixing_random, false, 255)->Arg(2 << 20)->Arg(8 << 20);

}  // namespace
}  // namespace packscore::x3

BENCHMARK_MAIN();
