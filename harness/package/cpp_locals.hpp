// The local names of a C++ file: parameters, template parameters and the variables of blocks.
#pragma once

#include <vector>

#include "harness/package/cpp_outline.hpp"

namespace packscore {

struct Local {
  size_t name;       // where it is declared
  TokenRange scope;  // where else its name means it
};

struct Locals {
  std::vector<Local> all;  // in the order in which their scopes begin
  // Words that look like the use of a local and are none, such as a constructor's `size(...)`.
  std::vector<size_t> members;
  // The -> before a function's result, which selects no member.
  std::vector<size_t> result_arrows;
  // Statements that define a type or name something extern, whose scopes are not followed.
  std::vector<TokenRange> classes;
};

// To miss a local is safe: it then shares the fate of the outer name that it hides.
Locals find_locals(const Code& code, const std::vector<Declaration>& declarations);

}  // namespace packscore
