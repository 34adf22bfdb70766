// The native engine's hand-written passes against libtorch's autograd, on the paper's model.
#include <doctest/doctest.h>

#include "compressors/pac/survey.hpp"
#include "compressors/pac/torch_engine.hpp"
#include "decoders/pac/engines.hpp"

namespace packscore::pac {
namespace {

using Floats = std::vector<float>;

// The polynomial GELU and Adam's estimated square root are the only differences by design.
constexpr double gradient_tolerance = 0.002, step_tolerance = 0.02;
constexpr int lane_count = 3, steps = 3;

// The distance from `expected`, as a share of its distance from `origin`, or else from 0.
double relative_error(const Floats& found, const Floats& expected, const Floats& origin = {}) {
  REQUIRE(found.size() == expected.size());
  double error = 0, size = 0;
  for (size_t i = 0; i < found.size(); ++i) {
    const double miss = found[i] - expected[i],
                 reach = expected[i] - (origin.empty() ? 0 : origin[i]);
    error += miss * miss;
    size += reach * reach;
  }
  REQUIRE(size > 0);
  return std::sqrt(error / size);
}

// A parameter of the native engine.
struct Native {
  float *weights, *sums;
  size_t count;

  [[nodiscard]] Floats read(const float* numbers) const { return {numbers, numbers + count}; }
};

template <class Network>
std::vector<Native> parameters_of(Network& network) {
  std::vector<Native> all;
  const auto append = [&](auto& parameters, size_t count) {
    all.push_back({reinterpret_cast<float*>(parameters.weights),
                   reinterpret_cast<float*>(parameters.sums), count});
  };
  for (auto* table : network.tables)
    append(*table, table->entries * table->gradients.size * sizeof(*table->weights) / 4);
  const auto append_dense = [&](auto& dense) {
    const size_t outputs = dense.matrix.count * 64;
    append(dense, dense.matrix.rows * outputs);
    append(dense.bias, outputs);
  };
  append_dense(network.head);
  for (auto& mix : network.mixes)
    for (auto* dense : {&mix.widen, &mix.narrow}) append_dense(*dense);
  return all;
}

Floats frequencies(const Lanes& lanes) {
  Floats all;
  for (int i = 0; i < lanes.lane_count * 256; ++i)
    all.push_back(float(lanes.cumulative[i] - (i % 256 ? lanes.cumulative[i - 1] : 0)));
  return all;
}

// Takes one learning step on both engines, from the same weights.
void compare_learning(Model& network, const std::vector<Native>& native, TorchNetwork& reference) {
  std::vector<Floats> old_weights, old_sums;
  for (const Native& parameter : native) {
    old_weights.push_back(parameter.read(parameter.weights));
    old_sums.push_back(parameter.read(parameter.sums));
  }
  network.learn();
  reference.learn();
  for (size_t parameter = 0; parameter < native.size(); ++parameter) {
    CAPTURE(parameter);
    // Adam's sum is 0.9 of the one before, plus the gradient and the weight decay.
    Floats gradients = native[parameter].read(native[parameter].sums);
    for (size_t i = 0; i < gradients.size(); ++i)
      gradients[i] -= .9f * old_sums[parameter][i] + 1e-7f * old_weights[parameter][i];
    CHECK(relative_error(gradients, reference.gradients(parameter)) < gradient_tolerance);
    const Floats weights = native[parameter].read(native[parameter].weights);
    // The first step is the gradient's sign, which rounding can turn where the gradient is tiny.
    if (std::ranges::any_of(old_sums[parameter], [](float sum) { return sum != 0; }))
      CHECK(relative_error(weights, reference.weights(parameter), old_weights[parameter]) <
            step_tolerance);
    reference.set_weights(parameter, weights);
  }
}

template <class Network>
void compare_engines(int switches) {
  Bytes raw(lane_count * 20);
  for (size_t i = 0; i < raw.size(); ++i) raw[i] = 'a' + (hash(hash(i)) >> 61);
  Settings settings = choose_settings(raw, {Level::paper, lane_count, switches});
  // A switch changes nothing inside a mix block, so narrow ones keep those cases quick.
  if (switches) settings.hidden = 320;
  Lanes lanes(settings, raw.size());
  std::ranges::copy(raw, lanes.text);
  Network network(lanes, 1);
  const std::vector<Native> native = parameters_of(network);
  const auto reference = TorchModel(lanes, Device::cpu, 1).network;
  REQUIRE(reference->parameter_count() == native.size());
  for (size_t i = 0; i < native.size(); ++i)
    REQUIRE(reference->weights(i) == native[i].read(native[i].weights));

  const Floats uniform(lane_count * 256, frequency_scale / 256.f);
  for (lanes.step = 16; lanes.step < 16 + steps; ++lanes.step) {
    CAPTURE(lanes.step);
    network.predict();
    const Floats predicted = frequencies(lanes);
    reference->predict();
    CHECK(relative_error(predicted, frequencies(lanes), uniform) < gradient_tolerance);
    compare_learning(network, native, *reference);
  }
}

// All instruction sets give the same bits, which tests/cli/test_pac.py checks.
void compare_engines(int switches) {
#if __x86_64__
  if (widest_isa() >= Isa::avx2) return compare_engines<avx2::Network>(switches);
#endif
  compare_engines<scalar::Network>(switches);
}

TEST_CASE("the paper's model predicts, differentiates and steps as libtorch does") {
  compare_engines(0);
}

TEST_CASE("each ablation predicts, differentiates and steps as libtorch does") {
  for (const int part : {no_feature_cache, no_ordered_mask, no_per_lane_layer}) {
    CAPTURE(part);
    compare_engines(part);
  }
}

}  // namespace
}  // namespace packscore::pac
