// What `packscore compare` found.
#pragma once

#include "harness/gate/compare.hpp"

namespace packscore {

std::string comparison_text(const RunComparison& comparison);
// For a pull request, so it stays short however many rows there are.
std::string comparison_markdown(const RunComparison& comparison);
std::string comparison_json(const RunComparison& comparison);

}  // namespace packscore
