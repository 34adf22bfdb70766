// The native engine, compiled for each instruction set, and the choice between them at run time.
#pragma once

#include <cmath>
#include <cstring>
#if __x86_64__
#include <immintrin.h>
#endif

#include "decoders/pac/hints.hpp"
#include "decoders/pac/team.hpp"

namespace packscore::pac {

using Quad = float __attribute__((vector_size(16)));

// `tile_vecs` is the width of the part of a product that `multiply` keeps in registers.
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

enum class Isa { scalar, avx2, avx512 };

inline Isa widest_isa() {
#if __x86_64__
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
      __builtin_cpu_supports("bmi2"))
    return __builtin_cpu_supports("avx512f") ? Isa::avx512 : Isa::avx2;
#endif
  return Isa::scalar;
}

inline std::unique_ptr<Model> make_engine(Lanes& lanes, [[maybe_unused]] Isa isa, int threads) {
#if __x86_64__
  if (isa == Isa::avx512) return std::make_unique<avx512::Network>(lanes, threads);
  if (isa == Isa::avx2) return std::make_unique<avx2::Network>(lanes, threads);
#endif
  return std::make_unique<scalar::Network>(lanes, threads);
}

}  // namespace packscore::pac
