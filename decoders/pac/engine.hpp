// The native engine for one instruction set. This header and those that it includes have no
// include guard, because engines.hpp compiles them once for each set.

// clang-format off
#include "decoders/pac/kernels.hpp"
#include "decoders/pac/product.hpp"
#include "decoders/pac/layers.hpp"
#include "decoders/pac/dense.hpp"
#include "decoders/pac/blocks.hpp"
#include "decoders/pac/calibration.hpp"
#include "decoders/pac/network.hpp"
// clang-format on
