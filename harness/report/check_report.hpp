// What `packscore check` found.
#pragma once

#include "harness/gate/gate.hpp"

namespace packscore {

std::string check_text(const Findings& findings);
// For a pull request.
std::string check_markdown(const Findings& findings, const std::string& baseline_name);

}  // namespace packscore
