// What each name in a C++ file stands for, and which names are the file's own to change.
#pragma once

#include <vector>

#include "harness/package/cpp_locals.hpp"

namespace packscore {

struct Symbols {
  // A `local` is one variable or parameter. A `global` is all that has its spelling in the file's
  // namespaces and classes, so overloads, overrides and the members of like classes stay together.
  enum Role { fixed, local, global };

  struct Use {
    Role role = fixed;
    size_t declared = 0;  // where a local is declared
    size_t depth = 0;     // how many other locals are in scope there
  };

  // `keep` names what must stay, beside all that the packer finds. Throws UnclearCode.
  Symbols(const Code& code, const Names& keep);

  std::vector<Declaration> declarations;
  std::vector<Use> uses;  // for each token
  Names taken;            // the spellings that stay
};

// Whether a standard library declares the name where code can reach it without `std::`: in C, as a
// member, or as what a template looks for in its argument.
bool is_library_name(std::string_view name);
// Whether `is_library_name` knows the members of what this #include line declares.
bool is_known_header(std::string_view directive);

}  // namespace packscore
