// As much of C++'s grammar as the packer needs. It never reads a header, so it does not know which
// names are types. Where text could be a declaration or an expression, it is not a declaration.
#pragma once

#include <vector>

#include "harness/package/cpp_code.hpp"

namespace packscore {

// One name that a declaration of variables introduces.
struct Declarator {
  size_t name;
  size_t end;  // the place after its initialiser
};

// The variables that a statement at `at` declares, if it surely is a declaration. Outside a
// function, it can be no expression.
std::vector<Declarator> declarators(const Code& code, size_t at, bool in_function = true);

// The names in a list of a function's or a template's parameters, without its brackets.
std::vector<size_t> parameter_names(const Code& code, TokenRange list);

// The place after directives, attributes, labels and macros such as a loop's pragma.
size_t statement_start(const Code& code, size_t at);
size_t statement_end(const Code& code, size_t at);
// The ( after an `if`, `for`, `while`, `switch` or `catch` at `at`.
size_t head_of(const Code& code, size_t at);

}  // namespace packscore
