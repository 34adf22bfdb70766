// The parts of a C, C++ or Fortran compiler that are free in a build.
#pragma once

#include "harness/package/free.hpp"

namespace packscore {

// `command` is a compiler's path and its fixed flags. Nothing unless it answers as GCC and Clang
// do.
std::optional<FreeWorld> compiler_world(const Strings& command);

}  // namespace packscore
