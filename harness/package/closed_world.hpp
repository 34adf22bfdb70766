// From a packed program to a command that sees only its package and what the rules make free.
#pragma once

#include <memory>

#include "harness/package/free.hpp"
#include "harness/package/packed.hpp"
#include "harness/process/workspace.hpp"

namespace packscore {

// A command that turns one file into another. The last three members are as in a recipe.
struct Runnable {
  Invocation invocation;
  std::optional<std::string> input_name = {};
  std::optional<std::string> output = {};
  bool self_extracting = false;
};

// What is free for one program.
struct Freedom {
  FreeWorld world;
  Strings interpreters;  // the names of those in `world`
};
// For a package that lies, built, in `folder`. Throws Blocked if an interpreter is not installed.
Freedom freedom_to_run(const Recipe& recipe, const fs::path& folder);
FreeWorld freedom_to_build(const Recipe& recipe);
// The free interpreter that runs the file, going by its first line.
std::optional<FreeTool> interpreter_of_script(const fs::path& script);
// How a recipe names a free tool that was found at `path`.
std::string recipe_name(const FreeTool& tool, const fs::path& path);

// The build of a package that lies in the workspace's working folder.
Invocation closed_build(const Recipe& recipe, const Workspace& workspace);
// False if the build did not make the program that the command runs. `closed_run` then throws.
bool holds_its_program(const Recipe& recipe, const fs::path& folder);
Runnable closed_run(const Recipe& recipe, const fs::path& folder);
// Lets a closed command see what `view` shows as well, and find the user's programs.
void open_up(Invocation& invocation, const View& view);

// A package, unpacked and built.
struct Installed {
  fs::path folder;
  std::optional<Outcome> failed_build = {};  // then there is no folder
  std::shared_ptr<Workspace> owner = {};     // of a folder outside the cache
};
// What a stranger made is built afresh: it neither trusts the cache nor gets into it.
enum class Reuse { cache, never };
Installed install(const PackedProgram& program, Reuse reuse, const std::string& label = "");

}  // namespace packscore
