// Arithmetic on vectors of floats that gives the same bits on every machine.
//
// engines.hpp includes this once for each instruction set, in a namespace that defines `Vec` (4, 8
// or 16 floats), `fused` (a multiply-add) and `tile_vecs`. Three rules make the width not matter:
//
// - A vector's elements are only ever different outputs. A sum across them is always split into
//   the same 16 parts, which are joined in the same order.
// - The only operations are those that IEEE 754 defines exactly. exp and log are polynomials.
// - No value comes near a denormal, which is slow, and which some processors flush to zero.

constexpr int vec_floats = sizeof(Vec) / sizeof(float);
constexpr int sum_parts = 16, sum_vecs = sum_parts / vec_floats;
using Ints = decltype(Vec{} < Vec{});  // a cast between the two keeps the bits

// The fields of a float.
constexpr int fraction_bits = 23, exponent_bias = 127;
constexpr int fraction_mask = (1 << fraction_bits) - 1,
              bits_of_one = exponent_bias << fraction_bits;

inline Vec splat(float value) { return value - Vec{}; }
inline float* floats(Vec* vectors) { return (float*)vectors; }
inline Vec clamp(Vec x, float limit) {
  x = x > -limit ? x : splat(-limit);
  return x < limit ? x : splat(limit);
}

// Here and below, a `size` counts vectors and a `width` counts floats.
inline void add(int size, const Vec* in, Vec* out) {
  for (int i = 0; i < size; ++i) out[i] += in[i];
}

// Folds the vectors `term(0)` to `term(size - 1)` into one number. Float k goes to part k % 16.
inline float fold(int size, auto term, auto join) {
  Vec parts[sum_vecs];
  for (int j = 0; j < sum_vecs; ++j) parts[j] = term(j);
  for (int i = sum_vecs; i < size; i += sum_vecs)
    for (int j = 0; j < sum_vecs; ++j) parts[j] = join(parts[j], term(i + j));
  Quad quads[4];
  memcpy(quads, parts, sizeof quads);
  const Quad quad = join(join(quads[0], quads[2]), join(quads[1], quads[3]));
  return join(join(quad[0], quad[2]), join(quad[1], quad[3]));
}

inline float sum(int size, auto term) {
  return fold(size, term, [](auto a, auto b) { return a + b; });
}

constexpr float exp_limit = 30, log2_of_e = 1.442695f, log_of_2 = .69315f;
// Adding 1.5 * 2^23 to a small number leaves its nearest integer in the low bits.
constexpr float rounder = 12582912.f;
constexpr int bits_of_rounder = 0x4b400000;
// The coefficients of 2^x from -0.5 to 0.5, and of log(1 + x) from 0 to 1.
constexpr float exp2_1 = .693121f, exp2_2 = .2402235f, exp2_3 = .05592198f, exp2_4 = .009666368f;
constexpr float log_1 = .98655f, log_2 = .4016f, log_3 = .1082f;

// A power of two, whose whole part goes straight into the exponent. The relative error is under
// 1e-5. The clamp keeps all that follows away from denormals.
inline Vec exp(Vec x) {
  x = clamp(x, exp_limit) * log2_of_e;
  const Vec whole = x + rounder;
  x -= whole - rounder;
  x = (((x * exp2_4 + exp2_3) * x + exp2_2) * x + exp2_1) * x + 1;
  return Vec(Ints(x) + (Ints(whole) - bits_of_rounder) * (1 << fraction_bits));
}

// Of a positive number. The error is under 0.001.
inline Vec log(Vec x) {
  const Vec exponent = __builtin_convertvector((Ints(x) >> fraction_bits) - exponent_bias, Vec);
  const Vec fraction = Vec((Ints(x) & fraction_mask) | bits_of_one) - 1;
  return exponent * log_of_2 + ((fraction * log_3 - log_2) * fraction + log_1) * fraction;
}

inline Vec sigmoid(Vec x) { return 1 / (1 + exp(-x)); }

// Between -6 and 6, the sigmoid of an odd polynomial is within 1e-4 of the normal distribution
// function. These are its coefficients, and those of its derivative.
constexpr float gelu_limit = 6;
constexpr float gelu_1 = 1.595016f, gelu_3 = .0740113f, gelu_5 = .000703f;
constexpr float gelu_slope_2 = .222034f, gelu_slope_4 = .003515f;

// x times the normal distribution function. Its derivative goes to `slope`, for the backward pass.
inline Vec gelu(Vec x, Vec& slope) {
  const Vec near = clamp(x, gelu_limit), square = near * near;
  const Vec gate = sigmoid(near * (gelu_1 + square * (gelu_3 - square * gelu_5)));
  slope =
      gate + near * gate * (1 - gate) * (gelu_1 + square * (gelu_slope_2 - square * gelu_slope_4));
  return x * gate;
}

// A matrix of floats. A row has `size` vectors, and the next starts `stride` vectors further on.
struct Rows {
  Vec* data;
  int size, stride;

  Vec* operator[](size_t row) const { return data + row * stride; }
};

constexpr float weight_decay = 1e-7f;  // the paper's
// These keep an unused weight and its sums from decaying to denormals.
constexpr float least_gradient = 1e-20f, least_square = 1e-30f;
// Less half the bits of a float, this is near the bits of one over its square root.
constexpr int inverse_root_bits = 0x5f375a86;

// Moves `size` vectors of weights. `sums` and `squares` are Adam's decaying sums of their
// gradients, and of the squares of those.
inline void adam_step(Adam adam, int size, const Vec* gradients, Vec* weights, Vec* sums,
                      Vec* squares) {
  for (int i = 0; i < size; ++i) {
    const Vec gradient = fused(weights[i], splat(weight_decay), gradients[i] + least_gradient);
    const Vec sum = sums[i] = fused(sums[i], splat(adam.sum_decay), gradient);
    const Vec square = squares[i] =
        fused(squares[i], splat(adam.square_decay), fused(gradient, gradient, splat(least_square)));
    // A guess and one step of Newton's method give the square root within 0.2%.
    const Vec inverse = Vec(inverse_root_bits - (Ints(square) >> 1));
    const Vec root = square * inverse, correction = fused(root * -.5f, inverse, splat(1.5f));
    weights[i] -= sum * adam.rate / fused(root, correction, splat(adam.epsilon));
  }
}
