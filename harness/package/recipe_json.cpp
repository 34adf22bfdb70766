#include "harness/base/error.hpp"
#include "harness/package/recipe_fields.hpp"

namespace packscore {

std::string recipe_text(const Recipe& recipe) {
  Json json{{"format_version", 2}};
  json.update(write_fields(recipe));
  return dump_json(json, 1);
}

Recipe load_recipe(const fs::path& path) {
  Json json = load_json(path, "recipe");
  // Format version 1 has other forms of these two.
  if (json["build"].is_boolean())
    json["build"] = json["build"] == true ? Strings{"sh", "build"} : Strings();
  if (json.contains("decode")) json["command"] = Json(json["decode"]);
  Recipe recipe;
  read_fields(json, recipe);
  if (recipe.command.empty()) throw UsageError(path.string() + ": it has no command");
  // A build's own words are not counted, so they can only be these.
  if (!recipe.build.empty() && recipe.build != Strings{"sh", "build"})
    throw UsageError(path.string() + ": a package may be built only by `sh build`");
  return recipe;
}

}  // namespace packscore
