// The part of JSON Schema, draft 7, that the project's schemas use.
#include "harness/base/schema.hpp"

#include <fmt/format.h>
#include <regex.h>

#include <algorithm>
#include <map>
#include <memory>
#include <mutex>
#include <vector>

#include "harness/base/error.hpp"
#include "harness/base/places.hpp"
#include "harness/base/units.hpp"

namespace packscore {
namespace {

// A value or a key may be megabytes long, and a message must not be.
constexpr size_t quoted_value_bytes = 80;

struct SchemaFault {
  std::string cause;
  std::string place = {};
};
using MaybeFault = std::optional<SchemaFault>;

std::string shortened(const std::string& text) {
  return printable(text.substr(0, quoted_value_bytes)) +
         (text.size() > quoted_value_bytes ? "..." : "");
}

std::string in_brief(const Json& value) {
  return value.is_structured() ? fmt::format("an {}", value.type_name()) : shortened(value.dump());
}

MaybeFault must(bool holds, const Json& value, std::string_view wish, const Json& wanted) {
  if (holds) return std::nullopt;
  return SchemaFault{fmt::format("{} {}, but it is {}", wish, wanted.dump(), in_brief(value))};
}

MaybeFault under(const std::string& step, MaybeFault fault) {
  if (fault) fault->place = "/" + shortened(step) + fault->place;
  return fault;
}

bool has_type(const Json& value, const Json& type) {
  if (type.is_array())
    return std::ranges::any_of(type, [&](const Json& one) { return has_type(value, one); });
  const auto& name = type.get_ref<const std::string&>();
  return name == value.type_name() || (name == "integer" && value.is_number_integer());
}

// Mixed comparisons in the JSON library wrap around above 2^63.
long double number_of(const Json& value) {
  if (value.is_number_unsigned()) return value.get<uint64_t>();
  if (value.is_number_integer()) return value.get<int64_t>();
  return value.get<double>();
}

size_t count_of(const Json& value) {
  if (!value.is_string()) return value.size();
  return std::ranges::count_if(value.get_ref<const std::string&>(),
                               [](char byte) { return (byte & 0xc0) != 0x80; });
}

// A schema is turned into one function, so its text is read once however long the document is.
class Schema {
 public:
  using Check = std::function<MaybeFault(const Json&)>;

  explicit Schema(const fs::path& path)
      : path_(path), text_(Json::parse(read_file(path))), check_(compile(text_)) {}

  [[nodiscard]] const Json& text() const { return text_; }
  [[nodiscard]] MaybeFault check(const Json& value) const { return check_(value); }

 private:
  static Check all_of(std::vector<Check> checks) {
    return [checks = std::move(checks)](const Json& value) -> MaybeFault {
      for (const Check& check : checks)
        if (MaybeFault fault = check(value)) return fault;
      return std::nullopt;
    };
  }

  Check compile(const Json& rule) {
    // A wrong type explains all else, and a misspelt key explains a missing one.
    std::vector<Check> checks;
    if (rule.contains("type")) checks.push_back(value_check("type", rule["type"]));
    if (rule.contains("properties") || rule.contains("additionalProperties"))
      checks.push_back(members_check(rule));
    constexpr std::string_view done_or_inert =
        " type properties additionalProperties $schema $comment title description default ";
    for (const auto& [keyword, wanted] : rule.items())
      if (keyword == "definitions")
        for (const auto& definition : wanted.items()) named("#/definitions/" + definition.key());
      else if (!contains(done_or_inert, " " + keyword + " "))
        checks.push_back(keyword_check(keyword, wanted));
    return all_of(std::move(checks));
  }

  std::vector<Check> compile_each(const Json& rules) {
    std::vector<Check> checks;
    for (const Json& rule : rules) checks.push_back(compile(rule));
    return checks;
  }

  const Check& named(const std::string& reference) {
    const auto [entry, added] = named_.try_emplace(reference);
    if (added) entry->second = compile(text_.at(Json::json_pointer(reference.substr(1))));
    return entry->second;
  }

  Check keyword_check(const std::string& keyword, const Json& wanted) {
    if (keyword == "$ref") return std::cref(named(wanted.get<std::string>()));
    if (keyword == "allOf") return all_of(compile_each(wanted));
    if (keyword == "anyOf") return any_of(compile_each(wanted));
    if (keyword == "items") return items_check(compile(wanted));
    if (keyword == "required") return keys_check(wanted, std::nullopt);
    if (keyword == "dependencies") {
      std::vector<Check> checks;
      for (const auto& [key, keys] : wanted.items()) checks.push_back(keys_check(keys, key));
      return all_of(std::move(checks));
    }
    if (keyword == "pattern") return pattern_check(wanted);
    if (keyword.ends_with("Length")) return count_check(keyword, wanted, "string", "character");
    if (keyword.ends_with("Items")) return count_check(keyword, wanted, "array", "item");
    if (keyword.ends_with("Properties")) return count_check(keyword, wanted, "object", "key");
    return value_check(keyword, wanted);
  }

  [[nodiscard]] Check value_check(const std::string& keyword, const Json& wanted) const {
    const auto check = [&wanted](const char* wish, bool (*holds)(const Json&, const Json&)) {
      return [=, &wanted](const Json& value) {
        return must(holds(value, wanted), value, wish, wanted);
      };
    };
    if (keyword == "type") return check("its type must be", has_type);
    if (keyword == "enum")
      return check("it must be one of", [](const Json& value, const Json& all) {
        return std::find(all.begin(), all.end(), value) != all.end();
      });
    if (keyword == "minimum")
      return check("it must be at least", [](const Json& value, const Json& least) {
        return !value.is_number() || number_of(value) >= number_of(least);
      });
    if (keyword == "maximum")
      return check("it must be at most", [](const Json& value, const Json& most) {
        return !value.is_number() || number_of(value) <= number_of(most);
      });
    refuse(keyword);
  }

  [[nodiscard]] Check count_check(const std::string& keyword, const Json& wanted,
                                  std::string_view type, const char* noun) const {
    const bool least = keyword.starts_with("min");
    if (!least && !keyword.starts_with("max")) refuse(keyword);
    return [=, bound = wanted.get<size_t>()](const Json& value) -> MaybeFault {
      if (value.type_name() != type) return std::nullopt;
      const size_t count = count_of(value);
      if (least ? count >= bound : count <= bound) return std::nullopt;
      return SchemaFault{fmt::format("it must have at {} {}, but it has {}",
                                     least ? "least" : "most", counted(bound, noun), count)};
    };
  }

  // Patterns keep to what POSIX and JSON Schema read alike, so they have no backslash.
  [[nodiscard]] Check pattern_check(const Json& wanted) const {
    const auto& text = wanted.get_ref<const std::string&>();
    regex_t compiled;
    if (contains(text, "\\") || regcomp(&compiled, text.c_str(), REG_EXTENDED | REG_NOSUB) != 0)
      refuse("pattern: " + text);
    const std::shared_ptr<regex_t> pattern(new regex_t(compiled), [](regex_t* owned) {
      regfree(owned);
      delete owned;
    });
    return [pattern, &wanted](const Json& value) -> MaybeFault {
      if (!value.is_string()) return std::nullopt;
      const auto& given = value.get_ref<const std::string&>();
      const bool matches = given.find('\0') == std::string::npos &&
                           regexec(pattern.get(), given.c_str(), 0, nullptr, 0) == 0;
      return must(matches, value, "it must match", wanted);
    };
  }

  // Where no form fits, the fault that lies deepest is likely in the form that was meant.
  static Check any_of(std::vector<Check> forms) {
    return [forms = std::move(forms)](const Json& value) {
      MaybeFault deepest;
      for (const Check& form : forms) {
        MaybeFault fault = form(value);
        if (!fault) return fault;
        if (!deepest || fault->place.size() > deepest->place.size()) deepest = fault;
      }
      return deepest;
    };
  }

  static Check items_check(Check check) {
    return [check = std::move(check)](const Json& value) -> MaybeFault {
      for (size_t i = 0; value.is_array() && i < value.size(); ++i)
        if (MaybeFault fault = check(value[i])) return under(std::to_string(i), fault);
      return std::nullopt;
    };
  }

  static Check keys_check(const Json& keys, std::optional<std::string> needer) {
    return
        [keys = keys.get<Strings>(), needer = std::move(needer)](const Json& value) -> MaybeFault {
          if (!value.is_object() || (needer && !value.contains(*needer))) return std::nullopt;
          for (const std::string& key : keys)
            if (!value.contains(key))
              return SchemaFault{fmt::format(R"(the key "{}" is missing{})", key,
                                             needer ? ", and \"" + *needer + "\" needs it" : "")};
          return std::nullopt;
        };
  }

  Check members_check(const Json& rule) {
    std::map<std::string, Check> known;
    Strings keys;
    if (rule.contains("properties"))
      for (const auto& [key, member] : rule["properties"].items()) {
        known[key] = compile(member);
        keys.push_back(key);
      }
    const auto others = rule.find("additionalProperties");
    const bool closed = others != rule.end() && *others == false;
    const Check other = others != rule.end() && others->is_object() ? compile(*others) : all_of({});
    return [=](const Json& value) -> MaybeFault {
      if (!value.is_object()) return std::nullopt;
      for (const auto& [key, member] : value.get_ref<const Json::object_t&>()) {
        const auto found = known.find(key);
        if (found == known.end() && closed)
          return under(key,
                       SchemaFault{fmt::format(R"(unknown key "{}"; did you mean "{}"?)",
                                               shortened(key), nearest(shortened(key), keys))});
        if (MaybeFault fault = (found == known.end() ? other : found->second)(member))
          return under(key, fault);
      }
      return std::nullopt;
    };
  }

  // A rule that was passed over would let wrong documents in unseen.
  [[noreturn]] void refuse(const std::string& keyword) const {
    throw Failure(fmt::format(R"({}: packscore cannot check "{}")", path_.string(), keyword));
  }

  fs::path path_;
  Json text_;
  std::map<std::string, Check> named_;
  Check check_;
};

const Schema& find_schema(const std::string& name) {
  static std::mutex mutex;
  static std::map<std::string, Schema> schemas;
  const std::lock_guard lock(mutex);
  return schemas.try_emplace(name, manifests_folder() / (name + ".schema.json")).first->second;
}

}  // namespace

std::optional<std::string> schema_fault(const Json& json, const std::string& name) {
  const Schema& schema = find_schema(name);
  const Json::json_pointer newest("/properties/format_version/maximum");
  if (const auto version = json.find("format_version");
      version != json.end() && version->is_number() && schema.text().contains(newest) &&
      number_of(*version) > number_of(schema.text()[newest]))
    return fmt::format("format version {} is newer than this packscore reads; update packscore",
                       version->dump());
  const MaybeFault fault = schema.check(json);
  if (!fault) return std::nullopt;
  return fmt::format("at {}: {}", fault->place.empty() ? "the top level" : fault->place,
                     fault->cause);
}

}  // namespace packscore
