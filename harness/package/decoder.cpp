// From a decoder package to a command that decodes.
#include <fmt/core.h>

#include "harness/base/error.hpp"
#include "harness/base/hash.hpp"
#include "harness/base/json_fields.hpp"
#include "harness/package/build.hpp"
#include "harness/package/package.hpp"
#include "harness/package/program.hpp"
#include "harness/package/zip.hpp"
#include "harness/process/tools.hpp"

namespace packscore {

void fields(Recipe& value, auto&& field) {
  field("build", value.build);
  field("decode", value.decode);
  field("environment", value.environment);
  field("libraries", value.libraries);
  field("gpu", value.gpu);
}

namespace {

void unpack_and_build(const fs::path& zip, const Recipe& recipe, Workspace& workspace) {
  unpack_zip(zip, workspace.path("work"), max_package_bytes);
  if (!recipe.build) return;
  if (!compiler_version() && is_file(workspace.path("work/decode.cpp")))
    throw Blocked("building the decoder needs a C++ compiler; install the Debian package g++");
  run_build_step(workspace, {{"/bin/sh", "build"}, {}, {}, {Sight::system}},
                 "building the decoder");
}

Invocation decoder_in(const fs::path& folder, const Recipe& recipe) {
  if (!fs::is_directory(fs::symlink_status(folder)))
    throw Failure("the decoder's build removed its own folder");
  Invocation invocation{
      recipe.decode, recipe.environment, {}, {Sight::system, {folder}, {}, recipe.gpu}};
  for (const auto& entry : fs::directory_iterator(folder)) invocation.links.push_back(entry.path());
  if (recipe.libraries) invocation.variables["LD_LIBRARY_PATH"] = folder / "lib";
  std::string& called = invocation.command[0];
  const auto program = contains(called, "/") ? folder / called : find_on_path(called);
  if (!program || (!is_file(*program) && called.starts_with('/')))
    throw Blocked(fmt::format("the decoder needs {}, which is not installed", called));
  if (!is_file(*program))
    throw Failure(fmt::format("the decoder's package did not make {}", called));
  if (!contains(called, "/")) called = *program;
  // What the package itself built is nobody's installed interpreter.
  if (recipe.build && is_within(*program, folder)) return invocation;
  for (const fs::path& installed : interpreter_folders(*program))
    invocation.view.shown.push_back(installed);
  return invocation;
}

}  // namespace

std::string recipe_text(const Recipe& recipe) {
  Json json{{"format_version", 1}};
  json.update(write_fields(recipe));
  return dump_json(json, 1);
}

Recipe load_recipe(const fs::path& path) {
  Recipe recipe;
  read_fields(load_json(path, "recipe"), recipe);
  return recipe;
}

Invocation build_decoder(const fs::path& zip, const Recipe& recipe, Workspace& workspace) {
  unpack_and_build(zip, recipe, workspace);
  return decoder_in(workspace.path("work"), recipe);
}

Invocation cached_decoder(const DecoderPackage& package, const std::string& name) {
  const std::string key =
      fmt::format("decoder\n{}\n{}", hash_text(package.zip).sha256,
                  package.recipe.build ? compiler_version().value_or("none") : "");
  const fs::path folder = cached_folder(key, [&](Workspace& workspace) {
    if (package.recipe.build)
      fmt::print(stderr, "Building the decoder of {} from its package\n", printable(name));
    const TempFolder outside;
    write_file(outside.path() / "decoder.zip", package.zip);
    unpack_and_build(outside.path() / "decoder.zip", package.recipe, workspace);
  });
  return decoder_in(folder, package.recipe);
}

}  // namespace packscore
