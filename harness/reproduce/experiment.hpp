// The run that a published table needs.
#pragma once

#include "harness/reproduce/table.hpp"
#include "harness/run/plan.hpp"

namespace packscore {

// `request.inputs` are stand-ins for the table's data. `paths` are "ID=PATH", for data without
// hashes.
Plan plan_experiment(const PublishedTable& table, const Request& request, const Strings& paths);

// A rough guess, over the files that are present.
double estimate_s(const PublishedTable& table, const Plan& plan);

}  // namespace packscore
