// valijson decides whether a document is valid. The rest of this file explains why it is not.
#include "harness/base/schema.hpp"

#include <fmt/core.h>

#include <mutex>
#include <valijson/adapters/nlohmann_json_adapter.hpp>
#include <valijson/schema.hpp>
#include <valijson/schema_parser.hpp>
#include <valijson/validator.hpp>

#include "harness/base/places.hpp"

namespace packscore {
namespace {

using Plain = nlohmann::json;
using Adapter = valijson::adapters::NlohmannJsonAdapter;

struct Schema {
  Plain rules;
  valijson::Schema parsed;
  valijson::Validator validator;

  [[nodiscard]] const Plain& resolve(const Plain& rule) const {
    if (!rule.contains("$ref")) return rule;
    return resolve(rules.at(Plain::json_pointer(rule["$ref"].get<std::string>().substr(1))));
  }
};

Schema& find_schema(const std::string& name) {
  static std::map<std::string, Schema> schemas;
  if (!schemas.contains(name)) {
    Plain rules = Plain::parse(read_file(manifests_folder() / (name + ".schema.json")));
    Schema& schema = schemas[name];
    schema.rules = std::move(rules);
    valijson::SchemaParser().populateSchema(Adapter(schema.rules), schema.parsed);
  }
  return schemas[name];
}

std::string brief(const Plain& value) {
  if (value.is_structured()) return fmt::format("an {}", value.type_name());
  return valid_utf8(value.dump().substr(0, 80));
}

std::string at(const std::string& place, const std::string& cause) {
  return fmt::format("at {}: {}", place.empty() ? "the top level" : printable(place), cause);
}

bool has_type(const Plain& value, const Plain& type) {
  if (type.is_array())
    return std::any_of(type.begin(), type.end(), [&](auto& one) { return has_type(value, one); });
  return type == value.type_name() || (type == "integer" && value.is_number_integer());
}

std::optional<std::string> own_fault(const Plain& value, const Plain& rule) {
  // std::regex recurses on each character, so only short strings may reach a pattern.
  constexpr size_t max_pattern_bytes = 1024;
  if (rule.contains("type") && !has_type(value, rule["type"]))
    return fmt::format("its type must be {}, but it is {}", rule["type"].dump(), brief(value));
  if (rule.contains("enum") && std::ranges::count(rule["enum"], value) == 0)
    return fmt::format("it must be one of {}, but it is {}", rule["enum"].dump(), brief(value));
  if (rule.contains("pattern") && value.is_string() &&
      value.get_ref<const std::string&>().size() > max_pattern_bytes)
    return fmt::format("it is over the limit of {} bytes", max_pattern_bytes);
  return std::nullopt;
}

// The faults that people make most, in better words than valijson has.
std::optional<std::string> common_fault(const Schema& schema, const Plain& value,
                                        const Plain& reference, const std::string& place) {
  const Plain& rule = schema.resolve(reference);
  if (const auto cause = own_fault(value, rule)) return at(place, *cause);
  if (value.is_array() && rule.contains("items"))
    for (size_t i = 0; i < value.size(); ++i)
      if (auto fault =
              common_fault(schema, value[i], rule["items"], fmt::format("{}/{}", place, i)))
        return fault;
  if (!value.is_object()) return std::nullopt;

  static const Plain anything = Plain::object();
  const Plain& known = rule.contains("properties") ? rule["properties"] : anything;
  const Plain& others =
      rule.contains("additionalProperties") ? rule["additionalProperties"] : anything;
  for (const auto& [key, member] : value.items()) {
    if (!known.contains(key) && others == false) {
      Strings keys;
      for (const auto& item : known.items()) keys.push_back(item.key());
      return at(place + "/" + key, fmt::format(R"(unknown key "{}"; did you mean "{}"?)",
                                               printable(key), nearest(key, keys)));
    }
    const Plain& member_rule = known.contains(key) ? known[key] : others;
    if (auto fault = common_fault(schema, member, member_rule, place + "/" + key)) return fault;
  }
  if (rule.contains("required"))
    for (const Plain& key : rule["required"])
      if (!value.contains(key.get<std::string>()))
        return at(place, fmt::format("the key {} is missing", key.dump()));
  return std::nullopt;
}

}  // namespace

std::optional<std::string> schema_fault(const Json& json, const std::string& name) {
  static std::mutex mutex;
  const std::lock_guard lock(mutex);
  Schema& schema = find_schema(name);
  const Plain value = json;
  if (value.is_object() &&
      schema.rules.contains("/properties/format_version/maximum"_json_pointer)) {
    const Plain version = value.value("format_version", Plain());
    if (version.is_number() && version > schema.rules["properties"]["format_version"]["maximum"])
      return fmt::format("format version {} is newer than this packscore reads; update packscore",
                         version.dump());
  }
  if (auto fault = common_fault(schema, value, schema.rules, "")) return fault;

  valijson::ValidationResults results;
  if (schema.validator.validate(schema.parsed, Adapter(value), &results)) return std::nullopt;
  valijson::ValidationResults::Error error;
  results.popError(error);
  std::string place;
  for (const std::string& step : error.context)
    if (step.starts_with('[')) place += "/" + step.substr(1, step.size() - 2);
  return at(place, printable(error.description));
}

}  // namespace packscore
