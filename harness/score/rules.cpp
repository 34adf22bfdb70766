#include "harness/score/rules.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "harness/base/error.hpp"
#include "harness/base/places.hpp"
#include "harness/score/terms_fields.hpp"

namespace packscore {

void fields(PublishedRecord& value, auto&& field) {
  field("name", value.name);
  field("date", value.date);
  field("total_bytes", value.total_bytes);
  field("archive_bytes", value.archive_bytes);
  field("decoder_bytes", value.decoder_bytes);
  field("overhead_bytes", value.overhead_bytes);
  field("note", value.note);
}

void fields(ContestLimits& value, auto&& field) {
  field("decode_s", value.decode_s);
  field("geekbench_hours", value.geekbench_hours);
  field("memory_bytes", value.memory_bytes);
  field("advised_memory_bytes", value.advised_memory_bytes);
  field("disk_bytes", value.disk_bytes);
  field("data_file_bytes", value.data_file_bytes);
}

void fields(Payout& value, auto&& field) {
  field("bytes_per_dollar", value.bytes_per_dollar);
  field("least_cents", value.least_cents);
}

void fields(Rules& value, auto&& field) {
  field("terms", value.terms);
  field("name", value.terms.name);
  field("title", value.title);
  field("description", value.description);
  field("source", value.source);
  field("corpus", value.corpus);
  field("self_contained_main", value.self_contained_main);
  field("limits", value.limits);
  field("payout", value.payout);
  field("records", value.records);
}

Strings rules_names() { return manifest_names(manifests_folder() / "rules"); }

Rules load_rules(const std::string& name) {
  const Strings names = rules_names();
  if (std::ranges::find(names, name) == names.end())
    throw UsageError(fmt::format("there are no rules named '{}'; choose one of {}", printable(name),
                                 join(names, ", ")));
  Rules rules;
  read_fields(load_json(manifests_folder() / "rules" / (name + ".json"), "rules"), rules);
  std::ranges::stable_sort(rules.records, {}, &PublishedRecord::total_bytes);
  return rules;
}

std::optional<uint64_t> payout_cents(const Rules& rules, uint64_t total_bytes) {
  if (!rules.payout || rules.records.empty()) return std::nullopt;
  const uint64_t record_bytes = rules.records.front().total_bytes;
  if (total_bytes >= record_bytes) return 0;
  const uint64_t divisor = rules.payout->bytes_per_dollar;
  const uint64_t cents = (100 * (record_bytes - total_bytes) + divisor / 2) / divisor;
  return std::max(cents, rules.payout->least_cents);
}

}  // namespace packscore
