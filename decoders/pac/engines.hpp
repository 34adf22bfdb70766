// The network, compiled once for each instruction set, and the choice between them at run time.
//
// A decoder is built without -march, and must still use the widest vectors that it finds. So
// engine.hpp is included in three namespaces, each under its own target. A namespace defines:
//
//   Vec         a vector of floats
//   fused       a * b + c, rounded once
//   tile_vecs   how many vectors wide a tile of a product is, to fit in the registers
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>
#include <deque>
#include <memory>
#if __x86_64__
#include <immintrin.h>
#endif

#include "decoders/pac/adam.hpp"
#include "decoders/pac/hints.hpp"
#include "decoders/pac/isa.hpp"
#include "decoders/pac/team.hpp"

namespace packscore::pac {

using Quad = float __attribute__((vector_size(16)));

// For any processor.
namespace scalar {
using Vec = Quad;
constexpr int tile_vecs = 2;
inline Vec fused(Vec a, Vec b, Vec c) {
  return Vec{fmaf(a[0], b[0], c[0]), fmaf(a[1], b[1], c[1]), fmaf(a[2], b[2], c[2]),
             fmaf(a[3], b[3], c[3])};
}
#include "decoders/pac/engine.hpp"
}  // namespace scalar

#if __x86_64__
#if __clang__
#pragma clang attribute push(__attribute__((target("avx2,fma,bmi2"))), apply_to = function)
#else
#pragma GCC push_options
#pragma GCC target("avx2,fma,bmi2")
#endif
namespace avx2 {
using Vec = float __attribute__((vector_size(32)));
constexpr int tile_vecs = 2;
inline Vec fused(Vec a, Vec b, Vec c) { return _mm256_fmadd_ps(a, b, c); }
#include "decoders/pac/engine.hpp"  // NOLINT(readability-duplicate-include)
}  // namespace avx2

#if __clang__
#pragma clang attribute pop
#pragma clang attribute push(__attribute__((target("avx512f,fma,bmi2"))), apply_to = function)
#else
#pragma GCC target("avx512f")
#endif
namespace avx512 {
using Vec = float __attribute__((vector_size(64)));
constexpr int tile_vecs = 4;
inline Vec fused(Vec a, Vec b, Vec c) { return _mm512_fmadd_ps(a, b, c); }
#include "decoders/pac/engine.hpp"  // NOLINT(readability-duplicate-include)
}  // namespace avx512
#if __clang__
#pragma clang attribute pop
#else
#pragma GCC pop_options
#endif
#endif

inline std::unique_ptr<Model> make_engine(Lanes& lanes, [[maybe_unused]] Isa isa, int threads) {
#if __x86_64__
  if (isa == Isa::avx512) return avx512::make_network(lanes, threads);
  if (isa == Isa::avx2) return avx2::make_network(lanes, threads);
#endif
  return scalar::make_network(lanes, threads);
}

}  // namespace packscore::pac
