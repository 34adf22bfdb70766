// The benchmarks of one instruction set's kernels, each on one thread. pac_benchmark.cpp includes
// this in the namespace of each set.

// Does `count` multiply-adds that wait for nothing but each other.
inline void spin_multiply_adds(int64_t count) {
  // Enough to fill two pipelines, and few enough for 16 registers.
  constexpr int chains = 12;
  Vec sums[chains];
  const volatile float start = .5f;
  const Vec half = splat(start);
  for (int i = 0; i < chains; ++i) sums[i] = splat(start * float(i));
  for (int64_t round = count / chains / vec_floats; round--;)
#pragma GCC unroll 12
    for (int i = 0; i < chains; ++i) sums[i] = fused(sums[i], half, half);
  float total = 0;
  for (int i = 0; i < chains; ++i) total += sum(sum_vecs, [&](int) { return sums[i]; });
  benchmark::DoNotOptimize(total);
}

// Matrices of drawn numbers.
struct Operands {
  Lanes lanes{choose_settings(Bytes(kernel_rows), {Level::paper, kernel_rows}), kernel_rows};
  Workspace space{lanes};

  Rows matrix(int width) {
    const Rows rows = space.matrix(kernel_rows, width);
    for (int row = 0; row < kernel_rows; ++row)
      for (int i = 0; i < width; ++i) floats(rows[row])[i] = 100 * draw_weight(++space.drawn);
    return rows;
  }

  Dense dense(int inputs, int outputs) {
    const Dense layer(space, inputs, outputs);
    const Rows in = matrix(inputs), gradients = matrix(outputs);
    for (int row = 0; row < kernel_rows; ++row) {
      layer.in.put_row(row, in[row]);
      layer.gradients.put_row(row, gradients[row]);
    }
    return layer;
  }
};

inline void peak_case(benchmark::State& state) {
  constexpr int64_t count = 1 << 26;
  measure(state, "flops", 2 * count, [] { spin_multiply_adds(count); });
}

inline void product_case(benchmark::State& state) {
  Operands operands;
  Dense dense = operands.dense(state.range(0), state.range(1));
  measure(state, "flops", product_flops(state), [&] { dense.forward(0, kernel_rows, false); });
}

inline void gradient_and_adam_case(benchmark::State& state) {
  Operands operands;
  Dense dense = operands.dense(state.range(0), state.range(1));
  measure(state, "flops", product_flops(state), [&] {
    dense.update({.001f, .9f, .999f}, 0, 1, true);
  });
}

inline void gelu_case(benchmark::State& state) {
  Operands operands;
  const Rows in = operands.matrix(kernel_width), out = operands.matrix(kernel_width),
             slopes = operands.matrix(kernel_width);
  measure(state, "values", kernel_values, [&] {
    for (int row = 0; row < kernel_rows; ++row)
      for (int i = 0; i < in.size; ++i) out[row][i] = gelu(in[row][i], slopes[row][i]);
  });
}

inline void layernorm_case(benchmark::State& state) {
  Operands operands;
  const Rows in = operands.matrix(kernel_width), out = operands.matrix(kernel_width);
  Norm norm(operands.space, kernel_rows, kernel_width, true);
  measure(state, "values", kernel_values, [&] {
    for (int row = 0; row < kernel_rows; ++row) norm.forward(row, in[row], out[row]);
  });
}

inline void adam_case(benchmark::State& state) {
  Operands operands;
  constexpr int size = kernel_values / vec_floats;
  Parameters parameters(operands.space, size, true), gradients(operands.space, size, true);
  measure(state, "values", kernel_values, [&] {
    parameters.step({.001f, .9f, .999f}, 0, size, gradients.weights);
  });
}

inline KernelCases kernel_cases() {
  return {spin_multiply_adds, peak_case,      product_case, gradient_and_adam_case,
          gelu_case,          layernorm_case, adam_case};
}
