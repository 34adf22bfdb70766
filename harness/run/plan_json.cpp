#include "harness/base/error.hpp"
#include "harness/ledger/ledger_fields.hpp"
#include "harness/manifest/compressor_fields.hpp"
#include "harness/run/plan.hpp"

namespace packscore {

void fields(InputFile& value, auto&& field) {
  field("name", value.name);
  field("path", value.path);
  field("bytes", value.bytes);
  field("sha1", value.sha1);
  field("sha256", value.sha256);
}

void fields(Dataset& value, auto&& field) {
  field("corpus", value.record);
  field("root", value.root);
  field("advice", value.advice);
  field("files", value.files);
}

void fields(Plan& value, auto&& field) {
  field("settings", value.settings);
  field("rules", value.rules);
  field("executor_options", value.executor_options);
  field("compressors", value.compressors);
  field("datasets", value.datasets);
}

std::string plan_text(const Plan& plan) {
  Json json{{"format_version", 1}};
  json.update(write_fields(plan));
  return dump_json(json);
}

Plan load_plan(const fs::path& path) {
  Plan plan;
  try {
    read_fields(load_json(path, "plan", max_ledger_bytes), plan);
  } catch (const Json::exception& error) {
    throw UsageError(path.string() + ": " + error.what());
  }
  return plan;
}

}  // namespace packscore
