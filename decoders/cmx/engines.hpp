// The model, compiled for any processor and again for AVX2, and the choice between them at run
// time. Both give the same bits.
#pragma once

#include <functional>

#include "decoders/cmx/contexts.hpp"
#include "decoders/cmx/samples.hpp"
#include "decoders/cmx/slots.hpp"
#include "decoders/common/arena.hpp"
#include "decoders/common/bytes.hpp"

namespace packscore::cmx {

// As `Model::run` describes it.
using Coder = std::function<int(int chance, int position, int shift)>;

namespace portable {
using Vec = float __attribute__((vector_size(16)));
#include "decoders/cmx/model.hpp"
}  // namespace portable

#if __x86_64__
#if __clang__
#pragma clang attribute push(__attribute__((target("avx2,bmi2"))), apply_to = function)
#else
#pragma GCC push_options
#pragma GCC target("avx2,bmi2")
#endif
namespace avx2 {
using Vec = float __attribute__((vector_size(32)));
#include "decoders/cmx/model.hpp"  // NOLINT(readability-duplicate-include)
}  // namespace avx2
#if __clang__
#pragma clang attribute pop
#else
#pragma GCC pop_options
#endif
#endif

using portable::chance_scale;

inline bool has_avx2() {
#if __x86_64__
  return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2");
#else
  return false;
#endif
}

// Codes a block, and returns it.
inline Bytes run_model(const Plan& plan, const Coder& coder, [[maybe_unused]] bool use_avx2) {
  const auto run = [&](auto&& model) {
    uint8_t* text = model.run(coder);
    swap_little_endian(plan, text);
    return Bytes(text, text + plan.length());
  };
#if __x86_64__
  if (use_avx2) return run(avx2::Model(plan));
#endif
  return run(portable::Model(plan));
}

}  // namespace packscore::cmx
