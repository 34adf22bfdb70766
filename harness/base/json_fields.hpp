// Maps structs to JSON and back from one list of their fields. A struct `T` takes part by a
// function `void fields(T& value, auto&& field)` in this namespace that calls `field(key, member)`
// for each. A missing key leaves a member at its default, so files from older releases open.
#pragma once

#include "harness/base/json.hpp"
#include "harness/base/text.hpp"

namespace packscore {

namespace json_fields {

template <class T>
concept Record = requires(T& value) {
  fields(value, [](const char*, auto&) {});
};

template <class T>
inline constexpr bool is_optional = false;
template <class T>
inline constexpr bool is_optional<std::optional<T>> = true;

template <class T>
inline constexpr bool is_vector = false;
template <class T>
inline constexpr bool is_vector<std::vector<T>> = true;

}  // namespace json_fields

template <class T>
Json write_fields(const T& value) {
  if constexpr (json_fields::is_optional<T>) {
    return value ? write_fields(*value) : Json();
  } else if constexpr (json_fields::is_vector<T>) {
    Json json = Json::array();
    for (const auto& item : value) json.push_back(write_fields(item));
    return json;
  } else if constexpr (json_fields::Record<T>) {
    Json json = Json::object();
    // The one list of fields serves reading too, so it takes a mutable value.
    fields(const_cast<T&>(value),
           [&](const char* key, auto& member) { json[key] = write_fields(member); });
    return json;
  } else if constexpr (std::is_same_v<T, fs::path>) {
    // A path need not be UTF-8, which JSON must be.
    return valid_utf8(replace_all(value, "\\", "\\x5c"));
  } else {
    return value;
  }
}

template <class T>
void read_fields(const Json& json, T& value) {
  if constexpr (json_fields::is_optional<T>) {
    if (!json.is_null()) read_fields(json, value.emplace());
  } else if constexpr (json_fields::is_vector<T>) {
    value.clear();
    for (const Json& item : json.get_ref<const Json::array_t&>())
      read_fields(item, value.emplace_back());
  } else if constexpr (json_fields::Record<T>) {
    fields(value, [&](const char* key, auto& member) {
      if (const auto found = json.find(key); found != json.end()) read_fields(*found, member);
    });
  } else if constexpr (std::is_same_v<T, fs::path>) {
    value = unescape_bytes(json.get<std::string>());
  } else {
    json.get_to(value);
  }
}

}  // namespace packscore
