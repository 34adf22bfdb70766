// The schedule of Adam, the optimiser. `adam_step` in kernels.hpp applies it to the weights.
//
// For each weight, Adam keeps a decaying sum of its gradients and one of their squares, and moves
// it by the first over the root of the second. The usual form divides each sum by its total weight
// to get a mean. Here those two divisions are folded into the rate and epsilon, once for an update.
#pragma once

#include <cmath>

namespace packscore::pac {

// The paper's values.
constexpr float paper_sum_decay = .9f, paper_square_decay = .999f, paper_epsilon = 1e-8f;
// With hints, the rate falls as one over the root of the update's number, down to a floor, and
// there is no momentum. Tuned on text and programs; sizes change little near these values.
constexpr float rate_floor = .03f, rate_decay_updates = 500;

// The numbers of one update.
struct Adam {
  float rate, sum_decay, square_decay, epsilon = paper_epsilon;
};

struct AdamSchedule {
  int updates = 0;
  float sum_weight = 0, square_weight = 0;  // what each sum would be if every term were 1

  // For the update that follows. The caller counts it in `updates` when it is done.
  Adam next_update(float first_rate, bool has_hints) {
    Adam adam{1, paper_sum_decay, paper_square_decay};
    if (has_hints) {
      adam.rate = rate_floor + 1 / std::sqrt(1 + updates / rate_decay_updates);
      adam.sum_decay = 0;
    }
    sum_weight = sum_weight * adam.sum_decay + 1;
    square_weight = square_weight * adam.square_decay + 1;
    adam.rate *= first_rate * std::sqrt(square_weight) / sum_weight;
    adam.epsilon *= std::sqrt(square_weight);
    return adam;
  }
};

}  // namespace packscore::pac
