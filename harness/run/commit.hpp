// Which commit a run measures, for `report --history`.
#pragma once

#include "harness/run/plan.hpp"

namespace packscore {

// Takes the commit of the first of the user's own compressors whose folder is in a git repository,
// or else that of the current folder. Records nothing where there is none, or no git.
void record_commit(const Plan& plan, Environment& environment);

}  // namespace packscore
