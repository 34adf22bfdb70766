// From a logit to a probability, by a table, so that every machine agrees.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

namespace packscore::stc {

constexpr int probability_scale = 65536;
// The table runs from -12 to 12, with `logit_steps` on each side of 0.
constexpr int steps_per_logit = 64, logit_steps = 12 * steps_per_logit;
constexpr auto logistic_table = [] {
  std::array<uint16_t, logit_steps * 2> table{};
  double odds = 1.0078430972064479;  // exp(1/128): the middle of the first step
  for (int step = 0; step < logit_steps; ++step) {
    const int unlikely = std::max(1, int(2 * probability_scale / (1 + odds) + 1) / 2);
    table[logit_steps - 1 - step] = unlikely;
    table[logit_steps + step] = probability_scale - unlikely;
    odds *= 1.0157477085866857;  // exp(1/64)
  }
  return table;
}();

// A probability out of 65536, in 1 to 65535. Even a NaN gives one.
inline int logistic(float logit) {
  constexpr float most = 11.99F;
  if (!(__builtin_fabsf(logit) < most)) [[unlikely]]
    logit = logit > 0 ? most : -most;
  return logistic_table[int(logit * steps_per_logit + logit_steps)];
}

}  // namespace packscore::stc
