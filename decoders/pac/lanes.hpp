// The paper's structured batch: a block cut into lanes, and the loop that codes a byte of each.
//
//   text   |....lane 0....|....lane 1....|....lane 2...|
//           ###^           ###^           ###^             # coded, ^ the cursors at step 3
//
// The loop serves both directions. It asks a `Model` for frequencies and hands them to a `Coder`,
// which either encodes the byte that it knows or decodes one.
#pragma once

#include <functional>
#include <memory>
#include <numeric>

#include "decoders/common/arena.hpp"
#include "decoders/pac/hash.hpp"
#include "decoders/pac/settings.hpp"

namespace packscore::pac {

constexpr int byte_values = 256;
// A byte of probability p gets the frequency 1 + floor(p * this).
constexpr int frequency_scale = 1 << 22;
// The paper codes the first bytes of each lane with equal frequencies, to fill the history.
constexpr int paper_uniform_steps = 16;
// A context looks back as far as two records, and ahead as far as one sample.
constexpr int margin_bytes = 2 * max_period;

// `coder(position, sums, shift, count)` codes one of `count` symbols, whose cumulative frequencies
// are `sums`, and returns it. The symbol is the byte at `position`, or its bit `shift`.
// With a `shift` of `whole_byte` + b, it is whether that byte is b.
constexpr int whole_byte = 8;
using Coder = std::function<int(int, const int*, int, int)>;

// Codes a bit that has this `chance` of being 1. Each of its two frequencies is at least 1.
inline int code_by_chance(const Coder& coder, int position, int shift, float chance) {
  constexpr int total = 65536;
  const int sums[] = {total - 1 - int(chance * (total - 2)), total};
  return coder(position, sums, shift, 2);
}

// For an encoder: the symbol that a `Coder` is asked for.
inline int symbol_of(int byte, int shift, int count) {
  return shift < whole_byte ? byte >> shift & (count - 1) : byte == shift - whole_byte;
}

// A probability estimator.
struct Model {
  float* ordered_mask = nullptr;  // [W], for those who study it

  virtual ~Model() = default;
  // Calls `set_frequencies` for every lane, unless it has the bit head.
  virtual void predict() = 0;
  // Codes a lane's byte and returns it, for a preset that codes it bit by bit.
  virtual int code_bits(int /*lane*/, const Coder& /*coder*/) { return 0; }
  // From the bytes at the lanes' cursors.
  virtual void learn() = 0;
};

struct Lanes : Settings, Arena {
  size_t length;  // of the block
  size_t step = 0;
  // [length]: the bytes coded so far, in their places. The others read as 0, in the encoder too, as
  // does a margin on both sides.
  uint8_t* text = take<uint8_t>(length + 2 * margin_bytes) + margin_bytes;
  // [B][256]: for each byte value, the sum of the frequencies up to and including its own.
  int* cumulative = take<int>(lane_count * byte_values);
  // Bytes that the division leaves over go to the first lanes, one each.
  int shortest_lane = length / lane_count, longer_lanes = length % lane_count;

  Lanes(const Settings& settings, size_t bytes) : Settings(settings), length(bytes) {}

  // Of the byte that `lane` codes in this step.
  [[nodiscard]] int position(int lane) const {
    return shortest_lane * lane + std::min(lane, longer_lanes) + step;
  }
  [[nodiscard]] uint8_t* cursor(int lane) const { return text + position(lane); }
  [[nodiscard]] int* sums_of(int lane) const { return cumulative + lane * byte_values; }

  // `weights` [256] times `scale` are the probabilities.
  void set_frequencies(int lane, const float* weights, float scale) {
    int* sums = sums_of(lane);
    for (int i = 0; i < byte_values; ++i) sums[i] = int(weights[i] * (scale * frequency_scale)) + 1;
    std::partial_sum(sums, sums + byte_values, sums);
  }

  // Codes the whole block. `report(model)` follows each step.
  void run(auto make_model, const Coder& coder, auto report) {
    // Until there is a model, every byte value has a frequency of 1. It is made when it is first
    // needed, so a payload that ends early costs no memory for it.
    for (int i = 0; i < lane_count * byte_values; ++i) cumulative[i] = i % byte_values + 1;
    std::unique_ptr<Model> model;
    for (size_t left = length; left; ++step) {
      if (step == (contexts ? 0 : paper_uniform_steps)) model = make_model(*this);
      if (model) model->predict();
      // The last step stops after the longer lanes, and nothing learns from it.
      for (int lane = 0; lane < lane_count && left; ++lane, --left) {
        if (with_hints && counters)
          *cursor(lane) = model->code_bits(lane, coder);
        else
          *cursor(lane) = coder(position(lane), sums_of(lane), 0, byte_values);
      }
      if (model && left) model->learn();
      report(model.get());
    }
  }
};

}  // namespace packscore::pac
