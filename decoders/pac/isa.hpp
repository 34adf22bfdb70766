// The instruction sets for which engines.hpp compiles the network. All give the same bits.
#pragma once

namespace packscore::pac {

enum class Isa { scalar, avx2, avx512 };

// The best that this processor has.
inline Isa widest_isa() {
#if __x86_64__
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
      __builtin_cpu_supports("bmi2"))
    return __builtin_cpu_supports("avx512f") ? Isa::avx512 : Isa::avx2;
#endif
  return Isa::scalar;
}

}  // namespace packscore::pac
