// What a C++ file declares in its namespaces and classes.
#pragma once

#include <vector>

#include "harness/package/cpp_code.hpp"

namespace packscore {

struct Declaration {
  enum Kind { space, type, function, constant, other };

  Kind kind = other;
  TokenRange range{};
  std::vector<size_t> names{};  // none for an operator, a constructor or what was not understood
  bool member = false;          // of a class
  bool foreign = false;         // a library may define or call what it names
  bool removable = false;       // if nothing mentions its names
  std::vector<TokenRange> template_heads{};  // each list of parameters, without its brackets
  size_t parameters = 0;                     // the ( of a function's definition
  size_t initialisers = 0;                   // the : of a constructor's initialisers, or 0
  size_t body = 0;                           // the { of a function, a class or a namespace, or 0
};

// In order; a class or a namespace comes before what it holds. Throws UnclearCode.
std::vector<Declaration> outline(const Code& code);

}  // namespace packscore
