#pragma once

#include "harness/base/json.hpp"

namespace packscore {

// What is first wrong with `json` under manifests/SCHEMA.schema.json, as "at PLACE: cause".
std::optional<std::string> schema_fault(const Json& json, const std::string& schema);

}  // namespace packscore
