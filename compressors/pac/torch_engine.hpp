// The libtorch network as a model for `Lanes`.
#pragma once

#include "compressors/pac/torch_network.hpp"
#include "decoders/pac/lanes.hpp"

namespace packscore::pac {

struct TorchModel : Model {
  std::unique_ptr<TorchNetwork> network;

  // `lanes` must have the preset `paper`. The starting weights are those of the native engine.
  TorchModel(Lanes& lanes, Device device, int threads) {
    const auto has = [&](int part) { return !(lanes.flags & part); };
    network =
        make_torch_network({lanes.lane_count, lanes.blocks, lanes.width, lanes.hidden,
                            has(no_feature_cache), has(no_ordered_mask), has(no_per_lane_layer),
                            draw_weight, [&lanes](int lane) { return lanes.cursor(lane); },
                            [&lanes](int lane, const float* probabilities) {
                              lanes.set_frequencies(lane, probabilities, 1);
                            }},
                           device, threads);
    ordered_mask = network->ordered_mask();
  }

  void predict() override { network->predict(); }

  void learn() override {
    network->learn();
    ordered_mask = network->ordered_mask();
  }
};

}  // namespace packscore::pac
