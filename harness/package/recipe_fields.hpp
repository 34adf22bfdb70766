// The keys of a recipe, in a run's folder and in an entry's score sheet.
#pragma once

#include "harness/base/json_fields.hpp"
#include "harness/package/packed.hpp"

namespace packscore {

void fields(Recipe& value, auto&& field) {
  field("build", value.build);
  field("command", value.command);
  field("environment", value.environment);
  field("libraries", value.libraries);
  field("gpu", value.gpu);
  field("input_name", value.input_name);
  field("output", value.output);
  field("self_extracting", value.self_extracting);
  field("added", value.added);
  field("interpreters", value.interpreters);
  field("build_tools", value.build_tools);
  field("needs", value.needs);
  field("library_folders", value.library_folders);
}

}  // namespace packscore
