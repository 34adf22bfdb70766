// Arithmetic on vectors of floats that gives the same bits on every machine.
//
// Whoever includes this has defined `Vec`, of 4 or 8 floats. Its elements are only ever different
// outputs, and a sum across them is always split into the same 16 parts. Every operation is one
// that IEEE 754 defines exactly, and no multiplication may be fused with an addition.
//
// Included once for each instruction set.

constexpr int vec_floats = sizeof(Vec) / sizeof(float), sum_parts = 16;
using Ints = decltype(Vec{} < Vec{});  // a cast between the two keeps the bits

constexpr int fraction_bits = 23, exponent_bias = 127;
constexpr int fraction_mask = (1 << fraction_bits) - 1,
              bits_of_one = exponent_bias << fraction_bits;
// Less half the bits of a float, this is within 4% of one over its square root.
constexpr int inverse_root_bits = 0x5f375a86;
// The coefficients of log(1 + x) from 0 to 1.
constexpr float log_of_2 = .69315f, log_1 = .98655f, log_2 = .4016f, log_3 = .1082f;

// The vector that starts at a float, which must be aligned for it.
inline Vec& at(float& first) { return (Vec&)first; }

// Of a positive number. The error is under 0.001.
inline Vec log(Vec x) {
  const Vec fraction = Vec((Ints(x) & fraction_mask) | bits_of_one) - 1;
  return __builtin_convertvector((Ints(x) >> fraction_bits) - exponent_bias, Vec) * log_of_2 +
         ((fraction * log_3 - log_2) * fraction + log_1) * fraction;
}

// From a logit between -16 and 16 to a chance. (1 - x / 1024)^1024 stands in for exp(-x).
template <class Floats>
Floats squash(Floats x) {
  x = 1 - x / 1024;
  for (int i = 0; i < 10; ++i) x *= x;
  return 1 / (1 + x);
}

// Here and below, a `width` is a multiple of 16.
inline float dot(float* left, float* right, int width) {
  alignas(Vec) float parts[sum_parts]{};
  for (int i = 0; i < width; i += sum_parts)
#pragma GCC unroll 4
    for (int j = 0; j < sum_parts; j += vec_floats)
      at(parts[j]) += at(left[i + j]) * at(right[i + j]);
  float sum = 0;
  for (int j = 0; j < 4; ++j) sum += (parts[j] + parts[j + 8]) + (parts[j + 4] + parts[j + 12]);
  return sum;
}

inline void add_scaled(float* to, float* from, float scale, int width) {
  for (int i = 0; i < width; i += sum_parts)
#pragma GCC unroll 4
    for (int j = 0; j < sum_parts; j += vec_floats) at(to[i + j]) += at(from[i + j]) * scale;
}
