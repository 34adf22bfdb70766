// The paper's structured batch: a block cut into lanes, and the loop that codes a byte of each.
#pragma once

#include <functional>
#include <memory>
#include <numeric>

#include "decoders/pac/arena.hpp"
#include "decoders/pac/settings.hpp"

namespace packscore::pac {

// A byte of probability p gets the frequency 1 + floor(p * this).
constexpr int frequency_scale = 1 << 22;

// `coder(position, sums, shift, count)` codes one of `count` symbols, whose cumulative frequencies
// are `sums`, and returns it. The symbol is the byte at `position`, or its bit `shift`.
using Coder = std::function<int(int, const int*, int, int)>;

// A probability estimator.
struct Model {
  float* ordered_mask = nullptr;

  virtual ~Model() = default;
  // Calls `set_frequencies` for every lane.
  virtual void predict() = 0;
  // Codes a lane's byte and returns it, for a preset that has a calibration.
  virtual int calibrate(int /*lane*/, const Coder& /*coder*/) { return 0; }
  // From the bytes at the lanes' cursors.
  virtual void learn() = 0;
};

struct Lanes : Settings, Arena {
  size_t length, step = 0;
  // The bytes coded so far, in their places. The others read as 0, in the encoder too, as does a
  // margin on both sides.
  uint8_t* text = take<uint8_t>(length + 4 * max_period) + 2 * max_period;
  // For each lane and byte value, the sum of the frequencies up to and including it.
  int* cumulative = take<int>(lanes * 256);
  // The first `longer` lanes have one byte more than the others.
  int shortest = length / lanes, longer = length % lanes;

  Lanes(const Settings& settings, size_t bytes) : Settings(settings), length(bytes) {}

  // Of the byte that `lane` codes in this step.
  int position(int lane) const { return shortest * lane + std::min(lane, longer) + step; }
  uint8_t* cursor(int lane) const { return text + position(lane); }

  // `weights` times `scale` are the probabilities.
  void set_frequencies(int lane, const float* weights, float scale) {
    int* sums = cumulative + lane * 256;
    for (int i = 0; i < 256; ++i) sums[i] = int(weights[i] * (scale * frequency_scale)) + 1;
    std::partial_sum(sums, sums + 256, sums);
  }

  // `report(model)` follows each step.
  // The model is made when it is first needed, so a payload that ends early costs no memory for it.
  void run(auto make_model, const Coder& coder, auto report) {
    std::unique_ptr<Model> model;
    for (int i = 0; i < lanes * 256; ++i) cumulative[i] = i % 256 + 1;
    for (size_t left = length; left; ++step) {
      // The paper codes the first 16 bytes of each lane uniformly, to fill the history.
      if (step == (contexts ? 0 : 16)) model = make_model(*this);
      if (model) model->predict();
      for (int lane = 0; lane < lanes && left; ++lane, --left)
        *cursor(lane) = counters ? model->calibrate(lane, coder)
                                 : coder(position(lane), cumulative + lane * 256, 0, 256);
      if (model && left) model->learn();
      report(model.get());
    }
  }
};

// Mixes the low bits of a number into the high ones.
inline uint64_t hash(uint64_t value) { return (value ^ value >> 32) * 0x9e3779b97f4a7c15; }

constexpr uint64_t each_byte = 0x0101010101010101;

// The starting value of the weight with this number: nearly normal, with deviation 0.01. It is the
// sum of 8 hashed numbers of 5 bits.
inline float draw_weight(uint64_t number) {
  return (int((hash(hash(hash(number))) & 31 * each_byte) * each_byte >> 56) - 124) * .000383f;
}

}  // namespace packscore::pac
