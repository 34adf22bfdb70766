// Arithmetic on vectors. engines.hpp includes this once for each instruction set, in a namespace
// that defines `Vec`, `fused` and `tile_vecs`. Vector lanes only ever divide outputs, and a sum
// across them is always split into the same 16 parts, so every instruction set gives the same bits.

constexpr int vec_floats = sizeof(Vec) / 4, vecs_per_16 = 16 / vec_floats;
using Ints = decltype(Vec{} < Vec{});

inline Vec splat(float value) { return value - Vec{}; }
inline float* floats(Vec* vectors) { return (float*)vectors; }
inline Vec clamp(Vec x, float limit) {
  x = x > -limit ? x : splat(-limit);
  return x < limit ? x : splat(limit);
}

inline void add(int size, const Vec* in, Vec* out) {
  for (int i = 0; i < size; ++i) out[i] += in[i];
}

// Folds the vectors `term(0)` to `term(count - 1)` into one number.
inline float fold(int count, auto term, auto join) {
  Vec parts[vecs_per_16];
  for (int j = 0; j < vecs_per_16; ++j) parts[j] = term(j);
  for (int i = vecs_per_16; i < count; i += vecs_per_16)
    for (int j = 0; j < vecs_per_16; ++j) parts[j] = join(parts[j], term(i + j));
  Quad quads[4];
  memcpy(quads, parts, 64);
  const Quad quad = join(join(quads[0], quads[2]), join(quads[1], quads[3]));
  return join(join(quad[0], quad[2]), join(quad[1], quad[3]));
}

inline float sum(int count, auto term) {
  return fold(count, term, [](auto a, auto b) { return a + b; });
}

// The relative error is under 1e-5. The clamp keeps all that follows away from denormals.
inline Vec exp(Vec x) {
  x = clamp(x, 30) * 1.442695f;
  // Adding 1.5 * 2^23 leaves the nearest integer in the low bits.
  const Vec whole = x + 12582912.f;
  x -= whole - 12582912.f;
  x = (((x * .009666368f + .05592198f) * x + .2402235f) * x + .693121f) * x + 1;
  return Vec(Ints(x) + (Ints(whole) - 0x4b400000) * 0x800000);
}

// Of a positive number. The error is under 0.001.
inline Vec log(Vec x) {
  const Vec part = Vec((Ints(x) & 0x7fffff) | 0x3f800000) - 1;
  return __builtin_convertvector((Ints(x) >> 23) - 127, Vec) * .69315f +
         ((part * .1082f - .4016f) * part + .98655f) * part;
}

inline Vec sigmoid(Vec x) { return 1 / (1 + exp(-x)); }

// x times the normal distribution function, which a sigmoid of a polynomial gives within 1e-4.
inline Vec gelu(Vec x, Vec& slope) {
  const Vec near = clamp(x, 6), square = near * near;
  const Vec gate = sigmoid(near * (1.595016f + square * (.0740113f - square * .000703f)));
  slope = gate + near * gate * (1 - gate) * (1.595016f + square * (.222034f - square * .003515f));
  return x * gate;
}

// A matrix of floats that has `size` vectors in a row.
struct Rows {
  Vec* data;
  int size, stride;

  Vec* operator[](size_t row) const { return data + row * stride; }
};

// The bias corrections are part of `rate` and `epsilon`.
struct Adam {
  float rate, sum_decay, square_decay, epsilon = 1e-8f;
};

// Moves `size` vectors of weights. `sums` and `squares` are Adam's decaying sums of their
// gradients.
inline void adam_step(Adam adam, int size, const Vec* gradients, Vec* weights, Vec* sums,
                      Vec* squares) {
  for (int i = 0; i < size; ++i) {
    // Weight decay of 1e-7. The 1e-20 keeps an unused weight from decaying to a denormal.
    const Vec gradient = fused(weights[i], splat(1e-7f), gradients[i] + 1e-20f);
    const Vec sum = sums[i] = fused(sums[i], splat(adam.sum_decay), gradient);
    const Vec square = squares[i] =
        fused(squares[i], splat(adam.square_decay), fused(gradient, gradient, splat(1e-30f)));
    // The square root within 0.2%: a guess at its inverse from the exponent, and one step of
    // Newton's method.
    const Vec guess = Vec(0x5f375a86 - (Ints(square) >> 1));
    const Vec root = square * guess;
    weights[i] -=
        sum * adam.rate / fused(root, fused(root * -.5f, guess, splat(1.5f)), splat(adam.epsilon));
  }
}
