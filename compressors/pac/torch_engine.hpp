// The paper's model on libtorch. This header keeps libtorch's own out of every other file.
#pragma once

#include <string>

#include "decoders/pac/lanes.hpp"

namespace packscore::pac {

enum class Device { cpu, cuda };

// A model whose parameters tests can compare with the native engine's. They come in its order and
// its layout: the tables, and then the matrices that all lanes share.
struct TorchModel : Model {
  [[nodiscard]] virtual size_t parameter_count() const = 0;
  [[nodiscard]] virtual std::vector<float> weights(size_t parameter) const = 0;
  // Those of the last call of `learn`.
  [[nodiscard]] virtual std::vector<float> gradients(size_t parameter) const = 0;
  virtual void set_weights(size_t parameter, const std::vector<float>& values) = 0;
};

// `lanes` must have the preset `paper`. The starting weights are those of the native engine.
std::unique_ptr<TorchModel> make_torch_engine(Lanes& lanes, Device device, int threads);

bool has_cuda();

// The major and the minor version of libtorch.
std::pair<int, int> torch_version();

// libtorch's counterparts of the native kernels, for benchmarks. Each result does one call.
std::function<void()> torch_product(int rows, int depth, int columns);
std::function<void()> torch_gelu(int rows, int width);
std::function<void()> torch_layernorm(int rows, int width);
std::function<void()> torch_adam(int weights);

}  // namespace packscore::pac
