// Needed is less than opened: finding, by trial, which of the files that a program used it needs.
#pragma once

#include "harness/trial/needs.hpp"

namespace packscore {

// Whether the program works, closed, with these.
using Works = std::function<bool(const Needs&)>;

// The fewest of `possible` that were found to be enough; nothing if all of them are not. Forms that
// travel are preferred to fixed paths, and barred files are kept only if nothing else will do. The
// program is known to fail with none. The result depends on no clock.
std::optional<Needs> least_needs(const Needs& possible, const Works& works);

}  // namespace packscore
