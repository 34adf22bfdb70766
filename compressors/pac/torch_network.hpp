// The paper's model on libtorch. This header keeps libtorch's own out of every other file, and is
// C++17, because clang cannot compile those of libtorch 1.13 as C++20.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

namespace packscore::pac {

enum class Device { cpu, cuda };

// What the network needs from `Lanes`.
struct TorchBatch {
  int lanes, blocks, width, hidden;
  bool feature_cache, ordered_mask, per_lane_layer;
  float (*draw_weight)(uint64_t number);
  std::function<const uint8_t*(int lane)> cursor;
  std::function<void(int lane, const float* probabilities)> set_probabilities;
};

struct TorchNetwork {
  virtual ~TorchNetwork() = default;
  virtual void predict() = 0;
  virtual void learn() = 0;
  // Valid until the next call.
  virtual float* ordered_mask() = 0;

  // For tests, the parameters in the native engine's order and layout: the tables, and then the
  // matrix and the bias of each layer that all lanes share.
  [[nodiscard]] virtual size_t parameter_count() const = 0;
  [[nodiscard]] virtual std::vector<float> weights(size_t parameter) const = 0;
  // Those of the last call of `learn`.
  [[nodiscard]] virtual std::vector<float> gradients(size_t parameter) const = 0;
  virtual void set_weights(size_t parameter, const std::vector<float>& values) = 0;
};

std::unique_ptr<TorchNetwork> make_torch_network(const TorchBatch& batch, Device device,
                                                 int threads);

bool has_cuda();

// The major and the minor version of libtorch.
std::pair<int, int> torch_version();

// libtorch's counterparts of the native kernels, for benchmarks. Each result does one call.
std::function<void()> torch_product(int rows, int depth, int columns);
std::function<void()> torch_gelu(int rows, int width);
std::function<void()> torch_layernorm(int rows, int width);
std::function<void()> torch_adam(int weights);

}  // namespace packscore::pac
