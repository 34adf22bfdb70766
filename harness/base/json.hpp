// The one way in and out for JSON. Only files that map JSON to structs include this.
#pragma once

#include <nlohmann/json.hpp>
#include <optional>

#include "harness/base/files.hpp"
#include "harness/base/limits.hpp"

namespace packscore {

using Json = nlohmann::ordered_json;

// Parses JSON as people save it: UTF-8 or UTF-16, with or without a byte-order mark, with
// comments. If `schema` is not empty, checks it against manifests/SCHEMA.schema.json.
// Throws a UsageError that names `origin`, the place and, for an unknown key, the nearest right
// one.
Json parse_json(std::string_view bytes, const std::string& origin, const std::string& schema);
Json load_json(const fs::path& path, const std::string& schema,
               uint64_t limit_bytes = max_manifest_bytes);

// Text with a line end. The first `open_levels` levels have a line for each member, and deeper
// ones stay on one line, so that a file of many records is short and diffs well.
std::string dump_json(const Json& json, int open_levels = 2);

template <class T>
std::optional<T> optional_field(const Json& object, const char* key) {
  const auto found = object.find(key);
  if (found == object.end() || found->is_null()) return std::nullopt;
  return found->template get<T>();
}

template <class T>
Json or_null(const std::optional<T>& value) {
  return value ? Json(*value) : Json();
}

}  // namespace packscore
