// The network for one instruction set. This header and those that it includes have no include
// guard and no namespace, because engines.hpp compiles them once for each set.

// clang-format off
#include "decoders/pac/kernels.hpp"
#include "decoders/pac/product.hpp"
#include "decoders/pac/layers.hpp"
#include "decoders/pac/dense.hpp"
#include "decoders/pac/blocks.hpp"
#include "decoders/pac/network.hpp"
#include "decoders/pac/head.hpp"
#include "decoders/pac/bit_head.hpp"
#include "decoders/pac/calibration.hpp"
// clang-format on

inline std::unique_ptr<Model> make_network(Lanes& lanes, int threads) {
  if (with_bit_head && lanes.bitwise) return std::make_unique<BitNetwork>(lanes);
  if (with_calibration && lanes.counters)
    return std::make_unique<CalibratedNetwork>(lanes, threads);
  if (with_byte_head) return std::make_unique<Network>(lanes, threads);
  fail_for_other_preset();
}
