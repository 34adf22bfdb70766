// The packer's passes. Each edits the code, and leaves what the program does as it was, but for the
// first two. docs/packer.md describes them.
#pragma once

#include "harness/package/cpp_symbols.hpp"

namespace packscore {

// Turns each `constexpr bool NAME = true` into false. Gives the names that it did not find.
Names turn_off(Code& code, Names constants);
// Empties the strings that are arguments of these functions.
void blank_messages(Code& code, const Names& functions);

// Puts the values of constants in place of their names.
void inline_constants(Code& code, const Symbols& symbols);
// Keeps only the branch that is taken, of an `if` whose condition is true or false.
void fold_branches(Code& code);
// Drops the functions, types and constants that nothing mentions.
void drop_unused(Code& code, const Symbols& symbols);

// Drops what only guards against mistakes, such as `private:` and static_assert.
void drop_checks(Code& code, const Symbols& symbols);
// Drops the `const` of local numbers that no constant expression can depend on.
void drop_local_const(Code& code, const Symbols& symbols);
// Drops the braces around single statements.
void drop_braces(Code& code, const Symbols& symbols);
// Moves the standard headers to the top.
void gather_includes(Code& code);
// Joins a namespace to the next of the same name, and a declaration to the next of the same type.
void join_neighbours(Code& code, const Symbols& symbols);
// Joins strings, and writes numbers in their shortest form.
void shorten_literals(Code& code);

void shorten_names(Code& code, const Symbols& symbols);

}  // namespace packscore
