// Rows of floats whose arithmetic gives the same bits at every vector width: only additions and
// multiplications, each in one fixed order.
#pragma once

#include <bit>
#include <cstdint>
#include <cstring>

// Code that is inlined takes on the instruction set of its caller, which is chosen at run time.
#define STC_INLINE inline __attribute__((always_inline))
#define STC_UNROLL _Pragma("GCC unroll 16")

namespace packscore::stc {

// The most floats that this processor handles at once.
inline size_t widest_lanes() {
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("bmi2")) return 16;
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2")) return 8;
#endif
  return 4;
}

template <size_t Lanes>
struct Simd {
  using Floats [[gnu::vector_size(Lanes * 4)]] = float;
  using Masks [[gnu::vector_size(Lanes * 4)]] = int32_t;
};

// A row in memory.
template <size_t Width>
struct alignas(64) Row {
  float values[Width];
};

// A row in registers. It starts as zeros.
template <size_t Width, size_t Lanes>
class Vector {
 public:
  STC_INLINE void add(const Row<Width>& row, float scale = 1) {
    STC_UNROLL for (size_t i = 0; i < count; ++i) parts_[i] += parts(row)[i] * scale;
  }

  STC_INLINE void add_to(Row<Width>& row, float scale = 1) const {
    STC_UNROLL for (size_t i = 0; i < count; ++i) parts(row)[i] += parts_[i] * scale;
  }

  STC_INLINE void add(const Vector& other) {
    STC_UNROLL for (size_t i = 0; i < count; ++i) parts_[i] += other.parts_[i];
  }

  STC_INLINE void load(const Row<Width>& row) {
    STC_UNROLL for (size_t i = 0; i < count; ++i) parts_[i] = parts(row)[i];
  }

  // A copy that is zero wherever `gate` has its sign bit set.
  [[nodiscard]] STC_INLINE Vector gated(const Vector& gate) const {
    using Masks = typename Simd<Lanes>::Masks;
    Vector result;
    STC_UNROLL for (size_t i = 0; i < count; ++i) result.parts_[i] =
        Floats(Masks(parts_[i]) & ~(Masks(gate.parts_[i]) >> 31));
    return result;
  }

  // Sums by adding the upper half of the products to the lower half until one is left.
  [[nodiscard]] STC_INLINE float dot(const Row<Width>& row) const {
    Floats products[count];
    STC_UNROLL for (size_t i = 0; i < count; ++i) products[i] = parts_[i] * parts(row)[i];
    fold(products);
    Simd<4>::Floats quads[Lanes / 4];
    std::memcpy(quads, products, sizeof quads);
    fold(quads);
    return (quads[0][0] + quads[0][2]) + (quads[0][1] + quads[0][3]);
  }

 private:
  using Floats = typename Simd<Lanes>::Floats;
  static constexpr size_t count = Width / Lanes;

  STC_INLINE static Floats* parts(Row<Width>& row) { return reinterpret_cast<Floats*>(&row); }
  STC_INLINE static const Floats* parts(const Row<Width>& row) {
    return reinterpret_cast<const Floats*>(&row);
  }

  template <class Term, size_t Count>
  STC_INLINE static void fold(Term (&terms)[Count]) {
    STC_UNROLL for (size_t i = Count - 1; i > 0; --i) terms[i - std::bit_floor(i)] += terms[i];
  }

  Floats parts_[count]{};
};

}  // namespace packscore::stc
