#include "harness/score/rules.hpp"

#include <fmt/format.h>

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

void fields(BenchmarkRow& value, auto&& field) {
  field("rank", value.rank);
  field("program", value.program);
  field("enwik8_bytes", value.enwik8_bytes);
  field("enwik9_bytes", value.enwik9_bytes);
  field("decoder_bytes", value.decoder_bytes);
  field("kind", value.kind);
  field("total_bytes", value.total_bytes);
  field("encode_ns", value.encode_ns);
  field("decode_ns", value.decode_ns);
  field("memory_mb", value.memory_mb);
}

void fields(Margin& value, auto&& field) {
  field("bytes", value.bytes);
  field("percent", value.percent);
}

void fields(ContestLimits& value, auto&& field) {
  field("decode_s", value.decode_s);
  field("geekbench_hours", value.geekbench_hours);
  field("memory_bytes", value.memory_bytes);
  field("advised_memory_bytes", value.advised_memory_bytes);
  field("disk_bytes", value.disk_bytes);
  field("data_file_bytes", value.data_file_bytes);
  field("cores", value.cores);
  field("processor", value.processor);
}

void fields(Payout& value, auto&& field) {
  field("bytes_per_dollar", value.bytes_per_dollar);
  field("least_cents", value.least_cents);
  field("fund_euros", value.fund_euros);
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
  field("edition", value.terms.edition);
  field("records_date", value.records_date);
  field("own_choices", value.own_choices);
  field("packers", value.packers);
  field("margin", value.margin);
  field("published_rows", value.published_rows);
}

Strings rules_names() { return manifest_names(manifests_folder() / "rules"); }

Rules load_rules(const std::string& name, std::optional<int> edition) {
  const Strings names = rules_names();
  if (std::ranges::find(names, name) == names.end())
    throw UsageError(fmt::format("there are no rules named '{}'; choose one of {}", printable(name),
                                 join(names, ", ")));
  Json json = load_json(manifests_folder() / "rules" / (name + ".json"), "rules");
  // An earlier edition holds the keys in which it differs from today's.
  for (const Json& earlier : json.value("earlier_editions", Json::array()))
    if (edition && earlier["edition"] == *edition) json.update(earlier);
  Rules rules;
  read_fields(json, rules);
  if (edition && *edition != rules.terms.edition)
    throw UsageError(fmt::format("edition {} of the rules {} is not known here; update packscore",
                                 *edition, name));
  std::ranges::stable_sort(rules.records, {}, &PublishedRecord::total_bytes);
  return rules;
}

std::optional<uint64_t> winning_bytes(const Rules& rules) {
  if (rules.records.empty()) return std::nullopt;
  const uint64_t record_bytes = rules.records.front().total_bytes;
  return std::min(record_bytes - std::min(record_bytes, rules.margin.bytes),
                  record_bytes * (100 - rules.margin.percent) / 100);
}

std::optional<uint64_t> payout_cents(const Rules& rules, uint64_t total_bytes) {
  if (!rules.payout || rules.records.empty()) return std::nullopt;
  const uint64_t record_bytes = rules.records.front().total_bytes;
  if (total_bytes > winning_bytes(rules)) return 0;
  if (const auto fund_euros = rules.payout->fund_euros)
    return (100 * *fund_euros * (record_bytes - total_bytes) + record_bytes / 2) / record_bytes;
  const uint64_t divisor = rules.payout->bytes_per_dollar;
  const uint64_t cents = (100 * (record_bytes - total_bytes) + divisor / 2) / divisor;
  return std::max(cents, rules.payout->least_cents);
}

}  // namespace packscore
