// PAC's kernels and whole steps, beside libtorch and beside the machine's multiply-add peak.
#include <benchmark/benchmark.h>

#include <chrono>

#include "compressors/pac/lane_codec.hpp"
#include "compressors/pac/torch_engine.hpp"
#include "decoders/pac/engines.hpp"

namespace packscore::pac {

// One thread's half of the paper's 512 lanes, at the width of its state.
constexpr int kernel_rows = 256, kernel_width = 256, kernel_values = kernel_rows * kernel_width;

using Case = void (*)(benchmark::State&);

struct KernelCases {
  void (*spin_multiply_adds)(int64_t count);
  Case peak, product, gradient_and_adam, gelu, layernorm, adam;
};

static void measure(benchmark::State& state, const char* unit, int64_t units_per_call,
                    const std::function<void()>& call) {
  call();
  for ([[maybe_unused]] auto iteration : state) {
    call();
    benchmark::ClobberMemory();
  }
  state.counters[unit] = {double(units_per_call), benchmark::Counter::kIsIterationInvariantRate};
}

static int64_t product_flops(const benchmark::State& state) {
  return state.range(0) * state.range(1) * kernel_rows * 2;
}

namespace scalar {
#include "tests/benchmarks/pac_kernel_cases.hpp"
}

#if __x86_64__
#if __clang__
#pragma clang attribute push(__attribute__((target("avx2,fma,bmi2"))), apply_to = function)
#else
#pragma GCC push_options
#pragma GCC target("avx2,fma,bmi2")
#endif
namespace avx2 {
#include "tests/benchmarks/pac_kernel_cases.hpp"  // NOLINT(readability-duplicate-include)
}
#if __clang__
#pragma clang attribute pop
#pragma clang attribute push(__attribute__((target("avx512f,fma,bmi2"))), apply_to = function)
#else
#pragma GCC target("avx512f")
#endif
namespace avx512 {
#include "tests/benchmarks/pac_kernel_cases.hpp"  // NOLINT(readability-duplicate-include)
}
#if __clang__
#pragma clang attribute pop
#else
#pragma GCC pop_options
#endif
#endif

namespace {

constexpr int step_threads = 2;
constexpr const char* isa_names[] = {"scalar", "avx2", "avx512"};

KernelCases cases_for([[maybe_unused]] Isa isa) {
#if __x86_64__
  if (isa == Isa::avx512) return avx512::kernel_cases();
  if (isa == Isa::avx2) return avx2::kernel_cases();
#endif
  return scalar::kernel_cases();
}

double seconds_of(const std::function<void()>& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

// The best of three tries, with all of `step_threads` at work.
double peak_flops() {
  constexpr int64_t count = int64_t(1) << 32;
  const auto spin = cases_for(widest_isa()).spin_multiply_adds;
  double best = 0;
  for (int attempt = 0; attempt < 3; ++attempt)
    best = std::max(best, 2. * count * step_threads / seconds_of([&] {
                            std::vector<std::jthread> threads;
                            for (int i = 0; i < step_threads; ++i)
                              threads.emplace_back(spin, count);
                          }));
  return best;
}

// Words drawn from a small vocabulary, so that the hints have something to find.
Bytes made_up_text(size_t length) {
  Bytes text;
  for (uint64_t i = 1; text.size() < length; ++i) {
    for (uint64_t letters = hash(hash(1 + (hash(hash(i)) >> 52))) >> 32; letters; letters >>= 6)
      text.push_back('a' + letters % 26);
    text.push_back(' ');
  }
  text.resize(length);
  return text;
}

// A step predicts a byte of every lane, turns that into frequencies and learns.
void step_case(benchmark::State& state, Level level,
               const std::function<std::unique_ptr<Model>(Lanes&)>& make_model) {
  const Bytes text = made_up_text(1 << 20);
  Lanes lanes(choose_settings(text, {level, std::nullopt}), text.size());
  std::ranges::copy(text, lanes.text);
  const std::unique_ptr<Model> model = make_model(lanes);
  const Coder known = [&](int position, const int*, int shift, int count) {
    return symbol_of(text[position], shift, count);
  };
  const auto step = [&] {
    model->predict();
    for (int lane = 0; lanes.counters && lane < lanes.lane_count; ++lane)
      model->code_bits(lane, known);
    model->learn();
    ++lanes.step;
  };
  // The first step fills the feature caches and touches the memory.
  lanes.step = 16;
  step();
  const double seconds = seconds_of([&] {
    for ([[maybe_unused]] auto iteration : state) step();
  });
  const double bytes_per_s = double(state.iterations() * lanes.lane_count) / seconds;
  state.counters["bytes_per_s"] = bytes_per_s;
  // The backward pass has two products for each of the forward pass.
  if (level == Level::paper)
    state.counters["share_of_peak"] =
        bytes_per_s * 6 * double(forward_multiply_adds(lanes)) / peak_flops();
}

void add_product(const std::string& name, Case run) {
  benchmark::RegisterBenchmark(name.c_str(), run)->Args({256, 4096})->Args({4096, 256});
}

void add_step(const std::string& name, Level level, int steps, auto make_model) {
  benchmark::RegisterBenchmark(name.c_str(), step_case, level, make_model)
      ->Iterations(steps)
      ->UseRealTime()
      ->Unit(benchmark::kMillisecond);
}

void add_native_cases() {
  for (int isa = 0; isa <= int(widest_isa()); ++isa) {
    const KernelCases cases = cases_for(Isa(isa));
    const std::string suffix = std::string("/") + isa_names[isa];
    benchmark::RegisterBenchmark(("peak" + suffix).c_str(), cases.peak);
    add_product("product" + suffix, cases.product);
    add_product("gradient_and_adam" + suffix, cases.gradient_and_adam);
    benchmark::RegisterBenchmark(("gelu" + suffix).c_str(), cases.gelu);
    benchmark::RegisterBenchmark(("layernorm" + suffix).c_str(), cases.layernorm);
    benchmark::RegisterBenchmark(("adam" + suffix).c_str(), cases.adam);
  }
  const auto native = [](Lanes& lanes) { return make_engine(lanes, widest_isa(), step_threads); };
  add_step("step/paper/native", Level::paper, 8, native);
  add_step("step/default/native", Level::standard, 8000, native);
  add_step("step/best/native", Level::best, 8000, native);
}

void add_torch_cases() {
#ifdef PACKSCORE_HAS_TORCH
  add_product("product/libtorch", [](benchmark::State& state) {
    measure(state, "flops", product_flops(state),
            torch_product(kernel_rows, state.range(0), state.range(1)));
  });
  benchmark::RegisterBenchmark("gelu/libtorch", [](benchmark::State& state) {
    measure(state, "values", kernel_values, torch_gelu(kernel_rows, kernel_width));
  });
  benchmark::RegisterBenchmark("layernorm/libtorch", [](benchmark::State& state) {
    measure(state, "values", kernel_values, torch_layernorm(kernel_rows, kernel_width));
  });
  benchmark::RegisterBenchmark("adam/libtorch", [](benchmark::State& state) {
    measure(state, "values", kernel_values, torch_adam(kernel_values));
  });
  add_step("step/paper/libtorch", Level::paper, 3, [](Lanes& lanes) {
    return std::make_unique<TorchModel>(lanes, Device::cpu, step_threads);
  });
#endif
}

}  // namespace
}  // namespace packscore::pac

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  if (benchmark::ReportUnrecognizedArguments(argc, argv)) return 2;
  packscore::pac::add_native_cases();
  packscore::pac::add_torch_cases();
  benchmark::RunSpecifiedBenchmarks();
}
