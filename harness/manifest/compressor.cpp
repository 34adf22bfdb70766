#include <fmt/format.h>

#include <algorithm>

#include "harness/base/error.hpp"
#include "harness/base/places.hpp"
#include "harness/base/units.hpp"
#include "harness/manifest/commands.hpp"
#include "harness/manifest/compressor_fields.hpp"

namespace packscore {
namespace {

constexpr int max_sweep_values = 1000;

struct Manifest {
  fs::path path;
  Json json;

  [[nodiscard]] Json section(const char* key) const { return json.value(key, Json::object()); }
  [[noreturn]] void refuse(const std::string& place, const std::string& cause) const {
    throw UsageError(fmt::format("{}: at {}: {}", path.string(), place, cause));
  }
};

fs::path manifest_path(const std::string& name, const fs::path& folder) {
  const fs::path shipped = manifests_folder() / "compressors" / (name + ".json");
  if (!contains(name, "/") && is_file(shipped)) return shipped;
  if (is_file(folder / name)) return (folder / name).lexically_normal();
  if (is_file(folder / name / "packscore.json")) return folder / name / "packscore.json";
  if (std::error_code error; fs::is_directory(folder / name, error))
    throw UsageError(
        fmt::format("{} is a folder with no manifest; write one with `packscore init {}`", name,
                    shell_line({name})));
  if (contains(name, "/") || name.ends_with(".json"))
    throw UsageError(name + ": there is no such manifest");
  throw UsageError(fmt::format(
      "there is no compressor '{}'; did you mean '{}'? See `packscore list compressors`", name,
      nearest(name, compressor_names())));
}

// "source" and "tree" may each be one name or a list. This gives them the form of a DecoderSpec.
void settle_decoder(Manifest& manifest) {
  if (!manifest.json.contains("decoder")) return;
  Json& decoder = manifest.json["decoder"];
  if (decoder.contains("tree") && decoder["tree"].is_string())
    decoder["tree"] = Json::array({decoder["tree"]});
  if (decoder.contains("source") && decoder["source"].is_array()) {
    const auto names = decoder["source"].get<Strings>();
    decoder["source"] = names[0];
    decoder["more_sources"] = Strings(names.begin() + 1, names.end());
    if (names.size() > 1 && decoder.contains("pack"))
      manifest.refuse("/decoder/pack", R"(it takes one "source", not a list)");
  }
  if (decoder.contains("source") && (decoder.contains("build") || decoder.contains("tree")))
    manifest.refuse("/decoder", R"(give "source", or "build" and "tree", not both)");
  if (decoder.contains("build") && !decoder.contains("files") && !decoder.contains("tree"))
    manifest.refuse("/decoder", R"("build" needs "tree" or "files", which it builds)");
  if (decoder.contains("tree") && !decoder.contains("build") && manifest.json.contains("build"))
    decoder["build"] = Json(manifest.json.at("build"));
}

// What describes the usual archives does not hold for bare ones.
void make_bare(Json& json) {
  const Json bare = json.at("bare");
  for (const char* key : {"decode", "decoder", "inspect"}) json.erase(key);
  for (const auto& item : bare.items()) json[item.key()] = item.value();
}

Manifest load_manifest(const std::string& name, const fs::path& folder = ".", bool bare = false) {
  Manifest manifest{manifest_path(name, folder), {}};
  manifest.json = load_json(manifest.path, "compressor");
  if (bare && manifest.json.contains("bare")) make_bare(manifest.json);
  const Json& json = manifest.json;
  const Json decoder = manifest.section("decoder");
  if (!json.contains("decode") && !decoder.contains("source") &&
      !json.value("self_extracting", false))
    manifest.refuse("the top level", R"(the key "decode" is missing)");
  settle_decoder(manifest);
  const Json omitted = decoder.value("pack", Json::object()).value("omit", Json::object());
  for (const auto& preset : omitted.items()) {
    const std::string key = preset.key().substr(0, preset.key().find('='));
    if (key != "default" && !manifest.section("presets").contains(key) &&
        !manifest.section("sweeps").contains(key))
      manifest.refuse("/decoder/pack/omit", fmt::format("there is no preset '{}'", key));
  }
  const bool takes_options = std::ranges::count(json["encode"].get<Strings>(), "{options}") > 0;
  if (!takes_options && (json.contains("presets") || json.contains("sweeps")))
    manifest.refuse("/encode", R"(add "{options}" where a preset's arguments should go)");
  return manifest;
}

Strings number_range(int from, int to, const std::string& what) {
  if (from > to || to - from >= max_sweep_values)
    throw UsageError(
        fmt::format("{}: a sweep runs upwards, over at most {} values", what, max_sweep_values));
  Strings values;
  for (int value = from; value <= to; ++value) values.push_back(std::to_string(value));
  return values;
}

Strings sweep_values(const Manifest& manifest, const std::string& name) {
  const Json& sweep = manifest.json["sweeps"][name];
  if (sweep.contains("from") && sweep.contains("to") && !sweep.contains("values"))
    return number_range(sweep["from"], sweep["to"], manifest.path);
  if (!sweep.contains("values") || sweep.contains("from") || sweep.contains("to"))
    manifest.refuse("/sweeps/" + name, R"(give "from" and "to", or "values")");
  Strings values;
  for (const Json& value : sweep["values"])
    values.push_back(value.is_string() ? value.get<std::string>() : value.dump());
  return values;
}

// `choice` is a comma-separated list of values and of ranges such as 1..5.
Strings chosen_values(const Strings& values, const std::string& choice, const std::string& spec) {
  Strings chosen;
  for (const std::string& part : split(choice, ',')) {
    const size_t dots = part.find("..");
    const auto first = std::ranges::find(values, part.substr(0, dots));
    const auto last =
        dots == std::string::npos ? first : std::ranges::find(values, part.substr(dots + 2));
    if (last == values.end() || first > last)
      throw UsageError(fmt::format("{}: '{}' is not in the sweep, which has {}", spec, part,
                                   join(values, ", ")));
    chosen.insert(chosen.end(), first, last + 1);
  }
  return chosen;
}

Strings choices_of(const Manifest& manifest) {
  Strings names;
  const Json presets = manifest.section("presets");
  if (presets.empty() || presets.contains("default")) names.emplace_back("default");
  for (const auto& preset : presets.items())
    if (preset.key() != "default") names.push_back(preset.key());
  const Json sweeps = manifest.section("sweeps");
  for (const auto& sweep : sweeps.items()) {
    const Strings values = sweep_values(manifest, sweep.key());
    names.push_back(fmt::format("{}={}..{}", sweep.key(), values.front(), values.back()));
  }
  return names;
}

Compressor with_preset(const Manifest& manifest, const std::string& preset,
                       const Strings& options) {
  Compressor compressor;
  read_fields(manifest.json, compressor);
  std::error_code error;
  compressor.folder =
      fs::canonical(fs::canonical(manifest.path).parent_path() / compressor.folder, error);
  if (!fs::is_directory(compressor.folder, error))
    manifest.refuse("/folder", "there is no such folder");
  compressor.manifest = fs::canonical(manifest.path);
  compressor.preset = preset;
  compressor.options = options;
  settle_commands(compressor, manifest.path);
  for (Strings* command : {&compressor.encode, &compressor.decode}) {
    const auto place = std::find(command->begin() + 1, command->end(), "{options}");
    if (place != command->end())
      command->insert(command->erase(place), options.begin(), options.end());
  }
  return compressor;
}

Strings after_assignments(const Variables& variables, const Strings& command) {
  Strings line;
  for (const auto& [name, value] : variables) line.push_back(fmt::format("{}={}", name, value));
  line.insert(line.end(), command.begin(), command.end());
  return line;
}

}  // namespace

Strings Compressor::encode_line() const {
  return after_assignments(encode_environment.value_or(environment), encode);
}

Strings Compressor::decode_line() const { return after_assignments(environment, decode); }

Strings compressor_names() { return manifest_names(manifests_folder() / "compressors"); }

Strings preset_names(const std::string& name) { return choices_of(load_manifest(name)); }

Compressor with_options(const std::string& name, const std::string& preset,
                        const Strings& options) {
  return with_preset(load_manifest(name), preset, options);
}

std::vector<Compressor> resolve_spec(const std::string& spec, const fs::path& folder, bool bare) {
  const size_t colon = is_file(folder / spec) ? std::string::npos : spec.rfind(':');
  const Manifest manifest = load_manifest(spec.substr(0, colon), folder, bare);
  const Strings choices = choices_of(manifest);
  std::string preset = colon == std::string::npos ? "default" : spec.substr(colon + 1);
  if (preset == "default") preset = choices[0];
  const Json presets = manifest.section("presets");
  if (presets.contains(preset) || preset == "default")
    return {with_preset(manifest, preset, presets.value(preset, Strings()))};

  const size_t equals = preset.find('=');
  const std::string sweep = preset.substr(0, equals);
  if (!manifest.section("sweeps").contains(sweep))
    throw UsageError(
        fmt::format("{}: there is no preset '{}'; it has {}", spec, preset, join(choices, ", ")));
  Strings values = sweep_values(manifest, sweep);
  if (equals != std::string::npos) values = chosen_values(values, preset.substr(equals + 1), spec);
  std::vector<Compressor> compressors;
  for (const std::string& value : values) {
    auto options = manifest.json["sweeps"][sweep]["options"].get<Strings>();
    for (std::string& option : options) option = replace_all(option, "{value}", value);
    compressors.push_back(with_preset(manifest, sweep + "=" + value, options));
  }
  return compressors;
}

}  // namespace packscore
