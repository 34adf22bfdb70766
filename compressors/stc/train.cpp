// Trains the network's starting weights on the named files, and prints the header that holds
// them. train.sh gathers the files and runs this.
#include <cmath>
#include <fstream>
#include <iostream>
#include <random>

#include "compressors/stc/bwt.hpp"
#include "decoders/stc/network.hpp"
#include "decoders/stc/parts.hpp"

namespace packscore::stc {
namespace {

// From a coarse search, judged by the size of files that are not trained on.
constexpr int epochs = 4;
constexpr float first_rate = 0.02F, head_share = 1, seed_range = 0.1F;
// Small weights cost fewer bytes in the decoder.
constexpr float decay_per_rate = 0.03F;
constexpr size_t examples_per_decay = 4096;

struct Example {
  Question question;
  uint32_t answer;
};

// Stands in for the network, and keeps what it would have been asked.
struct Recorder {
  std::vector<Example> examples;

  template <size_t>
  uint32_t code(const Question& question, uint32_t answer) {
    examples.push_back({question, answer});
    examples.back().question.features.back() = 0;
    return answer;
  }
  static bool bit(uint32_t /*probability*/, bool value) { return value; }
};

// Stands in for the range coder.
struct NoCoder {
  static bool bit(uint32_t /*probability*/, bool value) { return value; }
};

void record(const char* path, std::deque<Recorder>& recorders) {
  std::ifstream file(path, std::ios::binary);
  Bytes text(std::istreambuf_iterator<char>(file), {});
  if (text.empty()) fail(std::string(path) + " is empty or cannot be read");
  const BwtRoot root = transform_in_place(text);
  const FirstColumn column(root.counts);
  parse_in_parts(recorders, column, root.segment_rows[0], text, 1, {});
}

Weights train(std::vector<Example> examples) {
  // The standard fixes this generator's output, but not that of a distribution or of std::shuffle.
  std::mt19937 random(1);
  for (size_t i = examples.size(); i > 1; --i) std::swap(examples[i - 1], examples[random() % i]);
  Weights seed(row_count);
  for (auto& row : seed)
    for (float& weight : row.values) weight = (float(random() % 2001) / 1000 - 1) * seed_range;

  Network network(NoCoder(), seed);
  const size_t steps = epochs * examples.size();
  for (size_t step = 0; step < steps; ++step) {
    if (step % examples_per_decay == 0) {
      const float rate = first_rate * float(steps - step) / float(steps);
      network.rate = {.settled = rate, .extra = 0, .head_share = head_share};
      for (auto& row : network.weights)
        for (float& weight : row.values) weight *= 1 - rate * decay_per_rate;
    }
    // Every example has symbol 0, whose row must stay as a coder finds it.
    network.weights[first_rows[feature_count - 1]] = {};
    const Example& example = examples[step % examples.size()];
    network.code<4>(example.question, example.answer);
  }
  return network.weights;
}

char letter_of(float weight) {
  const float steps = weight / weight_step;
  const int letter = std::clamp<int>(zero_weight + std::lround(steps), '#', '~');
  // These two would need an escape, the second because of trigraphs.
  if (letter != '\\' && letter != '?') return letter;
  return letter + (zero_weight + steps < float(letter) ? -1 : 1);
}

void print_header(const Weights& weights) {
  std::string letters;
  for (size_t row = 0; row < row_count; ++row)
    if (is_pretrained(row))
      for (const float weight : weights[row].values) letters += letter_of(weight);
  std::cout
      << "// Made by compressors/stc/train.sh. These weights are part of the archive format.\n"
         "#pragma once\n\nnamespace packscore::stc {\n\n"
         "constexpr char starting_weight_letters[] =";
  constexpr size_t letters_per_line = 92;
  for (size_t start = 0; start < letters.size(); start += letters_per_line)
    std::cout << "\n    \"" << letters.substr(start, letters_per_line) << '"';
  std::cout << ";\n\n}  // namespace packscore::stc\n";
}

}  // namespace
}  // namespace packscore::stc

int main(int argc, char** argv) {
  using namespace packscore::stc;
  if (argc < 2) {
    std::cerr << "usage: stc-train FILE... > starting_weights.hpp\n";
    return 2;
  }
  try {
    std::deque<Recorder> recorders(1);
    for (const char* path : std::span(argv + 1, argv + argc)) record(path, recorders);
    print_header(train(std::move(recorders[0].examples)));
  } catch (const std::exception& error) {
    std::cerr << "stc-train: " << error.what() << '\n';
    return 1;
  }
}
