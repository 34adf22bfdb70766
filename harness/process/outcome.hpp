// Reading the launcher's report.
#pragma once

#include "harness/process/disk_allowance.hpp"

namespace packscore {

// Without its log. If there is no report, it failed and "could not be launched".
Outcome read_outcome(const std::string& report, const Limits& limits, const DiskAllowance& disk);

}  // namespace packscore
