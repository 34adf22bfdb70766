// The stages of STC, on the file that STC_BENCHMARK_FILE names or on generated text.
#include <benchmark/benchmark.h>

#include <fstream>
#include <random>

#include "compressors/stc/bwt.hpp"
#include "compressors/stc/decoder.hpp"
#include "compressors/stc/digit_split.hpp"
#include "compressors/stc/encoder.hpp"

using namespace packscore;
using namespace packscore::stc;

namespace {

// Words with a skewed frequency, and a number now and then.
Bytes generated_text() {
  std::mt19937 random(1);
  std::vector<std::string> words(1 << 14);
  for (std::string& word : words)
    for (int length = 2 + random() % 8; length > 0; --length) word += char('a' + random() % 26);
  std::string text;
  while (text.size() < 4 << 20) {
    const size_t rarity = size_t(2) << random() % 14, draw = random();
    text += (draw % 31 == 0 ? std::to_string(random() % rarity) : words[draw % rarity]) + ' ';
  }
  return {text.begin(), text.end()};
}

const Bytes& input() {
  static const Bytes text = [] {
    const char* path = std::getenv("STC_BENCHMARK_FILE");
    if (path == nullptr) return generated_text();
    std::ifstream file(path, std::ios::binary);
    Bytes content(std::istreambuf_iterator<char>(file), {});
    if (content.empty()) fail(std::string(path) + " is empty or cannot be read");
    return content;
  }();
  return text;
}

void measure(benchmark::State& state, auto stage) {
  const size_t input_bytes = input().size();
  for ([[maybe_unused]] auto iteration : state) benchmark::DoNotOptimize(stage());
  state.SetBytesProcessed(state.iterations() * input_bytes);
}

void digit_split(benchmark::State& state) {
  measure(state,
          [] { return std::pair(main_stream(input()), side_streams(input(), DigitSplit::paper)); });
}

void digit_join(benchmark::State& state) {
  const Bytes main = main_stream(input());
  const auto sides = side_streams(input(), DigitSplit::paper);
  measure(state, [&] {
    Bytes text = main;
    join_digits(text, sides, DigitSplit::paper);
    return text;
  });
}

void forward_bwt(benchmark::State& state) {
  measure(state, [] {
    Bytes text = input();
    return transform_in_place(text);
  });
}

void inverse_bwt(benchmark::State& state) {
  Bytes bwt = input();
  const BwtRoot root = transform_in_place(bwt);
  const FirstColumn column(root.counts);
  IntervalStore store(bwt.size());
  for (size_t i = 0; i < bwt.size(); ++i) store.store_uniform(i, {1, 0, bwt[i], 0, false});
  measure(state, [&] { return invert_bwt(store, column, root.segment_rows); });
}

void count_coder(benchmark::State& state) {
  const size_t lanes = state.range(0);
  if (lanes > widest_lanes()) return state.SkipWithError("this processor's vectors are narrower");
  Bytes bwt = input();
  const BwtRoot root = transform_in_place(bwt);
  measure(state, [&] { return encode_bwt(bwt, root, 1, 1, {}, lanes); });
}

void whole_encode(benchmark::State& state) {
  measure(state, [] { return encode_default_block(input()); });
}

void whole_decode(benchmark::State& state) {
  const Bytes payload = encode_default_block(input());
  measure(state, [&] { return decode_block_in_threads(payload, input().size()); });
}

}  // namespace

BENCHMARK(digit_split)->Unit(benchmark::kMillisecond);
BENCHMARK(digit_join)->Unit(benchmark::kMillisecond);
BENCHMARK(forward_bwt)->Unit(benchmark::kMillisecond);
BENCHMARK(inverse_bwt)->Unit(benchmark::kMillisecond);
BENCHMARK(count_coder)->ArgName("lanes")->Arg(4)->Arg(8)->Arg(16)->Unit(benchmark::kMillisecond);
BENCHMARK(whole_encode)->Unit(benchmark::kMillisecond);
BENCHMARK(whole_decode)->Unit(benchmark::kMillisecond);
BENCHMARK_MAIN();
