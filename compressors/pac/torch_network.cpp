#include "compressors/pac/torch_network.hpp"

#include <ATen/Parallel.h>
#include <torch/cuda.h>
#include <torch/optim/adam.h>
#include <torch/types.h>
#include <torch/utils.h>
#include <torch/version.h>

namespace packscore::pac {
namespace {

using torch::Tensor;

constexpr int feature_width = 16;
// A shared matrix is drawn in panels of some columns, and the native engine keeps it in wider ones.
constexpr int drawn_columns = 32, panel_columns = 64;

torch::optim::AdamOptions adam_options() {
  return torch::optim::AdamOptions(0.001).weight_decay(1e-7);
}

// One of the native engine's parameters: a shared matrix, or tensors that lie side by side in each
// entry of a table.
struct Parameter {
  std::vector<Tensor> parts;
  int64_t entries = 0;  // 0 for a matrix

  [[nodiscard]] Tensor native_view(const Tensor& part, int columns) const {
    if (entries) return part.view({entries, -1});
    return part.view({part.size(0), -1, columns}).permute({1, 0, 2});
  }

  [[nodiscard]] std::vector<float> read(bool gradient) const {
    std::vector<Tensor> views;
    for (const Tensor& part : parts)
      views.push_back(native_view(gradient ? part.grad() : part.detach(), panel_columns));
    const Tensor all = torch::cat(views, 1).cpu().contiguous();
    return {all.data_ptr<float>(), all.data_ptr<float>() + all.numel()};
  }

  void write(const std::vector<float>& values, int columns) const {
    const Tensor all =
        torch::from_blob(const_cast<float*>(values.data()), {int64_t(values.size())});
    int64_t first = 0;
    for (const Tensor& part : parts) {
      const Tensor view = native_view(part.detach(), columns);
      view.copy_(entries ? all.view({entries, -1}).narrow(1, first, view.size(1))
                         : all.view(view.sizes()));
      first += view.size(1);
    }
  }
};

struct Norm {
  Tensor gain, bias;  // undefined where the layernorm learns nothing

  Tensor operator()(const Tensor& x) const {
    return torch::layer_norm(x, {x.size(-1)}, gain, bias, 1e-5);
  }
};

struct Linear {
  Tensor matrix, bias;

  Tensor operator()(const Tensor& x) const { return torch::addmm(bias, x, matrix); }
};

struct IndividualBlock {
  Norm before, after;
  Tensor matrices, biases;  // for each lane, or one for all
  Tensor feature_cache;

  // From slices as [lane, slice, width] to their features as [lane, slice * width].
  [[nodiscard]] Tensor features(const Tensor& slices) const {
    const Tensor x = before(slices);
    const Tensor product =
        matrices.size(0) > 1 ? torch::bmm(x, matrices) : torch::matmul(x, matrices[0]);
    return ((x + torch::gelu(after(product + biases))) / 2).flatten(1);
  }
};

struct MixBlock {
  Norm before, after;
  Linear widen, narrow;

  Tensor operator()(const Tensor& state) const {
    const Tensor x = before(state);
    return (x + torch::gelu(after(narrow(torch::gelu(widen(x)))))) / 2;
  }
};

class Engine : public TorchNetwork {
 public:
  Engine(const TorchBatch& batch, Device device)
      : batch_(batch), device_(device == Device::cuda ? torch::kCUDA : torch::kCPU) {
    const int width = batch.width;
    embedding_ = learned(torch::empty({256, feature_width}));
    draw(tables_, {{embedding_}, 256});
    mask_ = learned(torch::ones({width}));
    if (batch.ordered_mask) tables_.push_back({{mask_}, 1});
    head_ = make_linear(width, 256);
    for (int block = 0; block < batch.blocks; ++block) {
      const int slice = feature_width << block;
      const int owners = batch.per_lane_layer ? batch.lanes : 1;
      const IndividualBlock& individual =
          individuals_.emplace_back(IndividualBlock{block ? Norm{} : make_norm(slice),
                                                    make_norm(slice),
                                                    learned(torch::empty({owners, slice, slice})),
                                                    learned(torch::empty({owners, 1, slice})),
                                                    {}});
      draw(tables_, {{individual.matrices, individual.biases}, owners});
      mixes_.push_back({make_norm(width), make_norm(width), make_linear(width, batch.hidden),
                        make_linear(batch.hidden, width)});
    }
    std::vector<Tensor> all;
    for (size_t i = 0; i < tables_.size() + dense_.size(); ++i)
      all.insert(all.end(), at(i).parts.begin(), at(i).parts.end());
    adam_ = std::make_unique<torch::optim::Adam>(all, adam_options());
  }

  void predict() override {
    // With the cache, only the newest byte goes to the device, once the first step has filled it.
    const bool cache = batch_.feature_cache;
    const bool filling = !cache || !individuals_[0].feature_cache.defined();
    const int history = filling ? batch_.width / feature_width : 1;
    Tensor state =
        torch::sigmoid(torch::embedding(embedding_, bytes(-history, history))).flatten(1);
    for (int block = 0; block < batch_.blocks; ++block) {
      IndividualBlock& individual = individuals_[block];
      const int slice = feature_width << block, older = batch_.width - slice;
      const Tensor slices = state.view({batch_.lanes, -1, slice});
      if (cache) {
        const Tensor cached = filling ? individual.features(slices).narrow(1, 0, older)
                                      : individual.feature_cache.narrow(1, slice, older);
        state = torch::cat({cached.detach(), individual.features(slices.narrow(1, -1, 1))}, 1);
        individual.feature_cache = state.detach();
      } else {
        state = individual.features(slices);
      }
      if (block == 0 && batch_.ordered_mask) state = state * mask_;
      state = mixes_[block](state);
    }
    log_probabilities_ = torch::log_softmax(head_(state), 1);
    const Tensor probabilities = log_probabilities_.detach().exp().nan_to_num().cpu();
    for (int lane = 0; lane < batch_.lanes; ++lane)
      batch_.set_probabilities(lane, probabilities.data_ptr<float>() + lane * 256);
  }

  void learn() override {
    adam_->zero_grad();
    torch::nll_loss(log_probabilities_, bytes(0, 1).flatten()).backward();
    adam_->step();
  }

  float* ordered_mask() override {
    host_mask_ = mask_.detach().cpu();
    return host_mask_.data_ptr<float>();
  }

  [[nodiscard]] size_t parameter_count() const override { return tables_.size() + dense_.size(); }
  [[nodiscard]] std::vector<float> weights(size_t parameter) const override {
    return at(parameter).read(false);
  }
  [[nodiscard]] std::vector<float> gradients(size_t parameter) const override {
    return at(parameter).read(true);
  }
  void set_weights(size_t parameter, const std::vector<float>& values) override {
    at(parameter).write(values, panel_columns);
  }

 private:
  [[nodiscard]] const Parameter& at(size_t i) const {
    return i < tables_.size() ? tables_[i] : dense_.at(i - tables_.size());
  }

  [[nodiscard]] Tensor learned(const Tensor& start) const {
    return start.to(device_).requires_grad_();
  }

  void draw(std::vector<Parameter>& list, const Parameter& parameter) {
    size_t count = 0;
    for (const Tensor& part : parameter.parts) count += part.numel();
    std::vector<float> values(count);
    for (float& value : values) value = batch_.draw_weight(++drawn_);
    parameter.write(values, drawn_columns);
    list.push_back(parameter);
  }

  Norm make_norm(int width) {
    Norm norm{learned(torch::ones({width})), learned(torch::zeros({width}))};
    tables_.push_back({{norm.gain, norm.bias}, 1});
    return norm;
  }

  Linear make_linear(int inputs, int outputs) {
    Linear linear{learned(torch::empty({inputs, outputs})), learned(torch::empty({outputs}))};
    draw(dense_, {{linear.matrix}});
    draw(dense_, {{linear.bias}, 1});
    return linear;
  }

  // For each lane, `count` bytes from `offset` past its cursor.
  [[nodiscard]] Tensor bytes(int offset, int count) const {
    const Tensor result = torch::empty({batch_.lanes, count}, torch::kLong);
    for (int lane = 0; lane < batch_.lanes; ++lane)
      std::copy_n(batch_.cursor(lane) + offset, count, result.data_ptr<int64_t>() + lane * count);
    return result.to(device_);
  }

  TorchBatch batch_;
  torch::Device device_;
  uint64_t drawn_ = 0;
  std::vector<Parameter> tables_, dense_;
  Tensor embedding_, mask_, host_mask_, log_probabilities_;
  Linear head_;
  std::vector<IndividualBlock> individuals_;
  std::vector<MixBlock> mixes_;
  std::unique_ptr<torch::optim::Adam> adam_;
};

}  // namespace

std::unique_ptr<TorchNetwork> make_torch_network(const TorchBatch& batch, Device device,
                                                 int threads) {
  at::set_num_threads(threads);
  return std::make_unique<Engine>(batch, device);
}

bool has_cuda() { return torch::cuda::is_available(); }

std::pair<int, int> torch_version() { return {TORCH_VERSION_MAJOR, TORCH_VERSION_MINOR}; }

std::function<void()> torch_product(int rows, int depth, int columns) {
  at::set_num_threads(1);
  return [a = torch::randn({rows, depth}), b = torch::randn({depth, columns}),
          out = torch::empty({rows, columns})]() mutable { torch::mm_out(out, a, b); };
}

std::function<void()> torch_gelu(int rows, int width) {
  at::set_num_threads(1);
  return [x = torch::randn({rows, width}), out = torch::empty({rows, width})]() mutable {
    torch::gelu_out(out, x);
  };
}

std::function<void()> torch_layernorm(int rows, int width) {
  at::set_num_threads(1);
  return [x = torch::randn({rows, width}),
          norm = Norm{torch::ones({width}), torch::zeros({width})}] { norm(x); };
}

std::function<void()> torch_adam(int weights) {
  at::set_num_threads(1);
  const Tensor values = torch::randn({weights}).requires_grad_();
  values.mutable_grad() = torch::randn({weights});
  return [adam = std::make_shared<torch::optim::Adam>(std::vector{values}, adam_options())] {
    adam->step();
  };
}

}  // namespace packscore::pac
