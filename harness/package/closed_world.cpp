#include "harness/package/closed_world.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>

#include "harness/base/error.hpp"
#include "harness/base/places.hpp"
#include "harness/package/build.hpp"
#include "harness/package/installed.hpp"
#include "harness/package/program.hpp"
#include "harness/process/tools.hpp"

namespace packscore {
namespace {

// Adds to a list of folders such as PATH.
void append_folders(Variables& variables, const std::string& name, const std::string& folders) {
  if (folders.empty()) return;
  std::string& value = variables[name];
  value += (value.empty() ? "" : ":") + folders;
}

// The program that a command starts, looking past env and its arguments.
std::string program_word(const Strings& words) {
  for (const std::string& word : words) {
    const bool for_env = &word != words.data() && (word.starts_with('-') || contains(word, "="));
    if (!word.empty() && !for_env && fs::path(word).filename() != "env") return word;
  }
  return words.empty() ? "" : words[0];
}

std::optional<fs::path> installed_program(const std::string& word) {
  if (!contains(word, "/")) return find_on_path(word);
  return word.starts_with('/') && is_file(word) ? std::optional<fs::path>(word) : std::nullopt;
}

std::optional<fs::path> packed_program(const std::string& word, const fs::path& folder) {
  fs::path path = folder / (contains(word, "/") ? "" : "bin") / word;
  if (word.starts_with('/')) path = folder / fixed_folder / fs::path(word).relative_path();
  return is_file(path) ? std::optional(path) : std::nullopt;
}

// A recipe may name a tool by a path that this machine lacks. Its namesake then serves.
FreeTool required_tool(const std::string& name, decltype(as_interpreter) at_path,
                       decltype(find_interpreter) by_name) {
  auto tool = name.starts_with('/') && is_file(name) ? at_path(name) : std::nullopt;
  if (!tool) tool = by_name(fs::path(name).filename());
  if (!tool)
    throw Blocked(fmt::format("the program needs {}, which is not installed", printable(name)));
  return *tool;
}

// The interpreter that is, or runs, the recipe's own program.
std::optional<FreeTool> main_interpreter(const Recipe& recipe, const fs::path& folder) {
  if (recipe.self_extracting) return std::nullopt;
  const std::string word = program_word(recipe.command);
  if (const auto packed = packed_program(word, folder)) return interpreter_of_script(*packed);
  if (contains(word, "/") && !word.starts_with('/')) return std::nullopt;
  const auto path = installed_program(word);
  if (!path) return required_tool(word, as_interpreter, find_interpreter);
  const auto tool = as_interpreter(*path);
  return tool ? tool : interpreter_of_script(*path);
}

// `inside` is `folder` as the command sees it.
Invocation closed_invocation(const Recipe& recipe, const FreeWorld& world, const fs::path& folder,
                             const fs::path& inside, bool building) {
  Invocation invocation{building ? recipe.build : recipe.command,
                        package_variables(recipe, inside, building),
                        {},
                        {Sight::closed, world.shown, world.hidden, recipe.gpu}};
  Variables& variables = invocation.variables;
  append_folders(variables, "PATH", join(world.path, ":"));
  for (const Variables& more : {building ? Variables() : recipe.environment, world.variables})
    for (const auto& [name, value] : more) {
      if (name.ends_with("PATH") || name == "PERL5LIB")
        append_folders(variables, name, value);
      else
        variables.emplace(name, value);
    }
  append_folders(variables, "PATH", "/usr/bin:/bin");
  // Only plain files: a link that a build left there could point anywhere.
  const fs::path fixed = folder / fixed_folder;
  if (fs::is_directory(fs::symlink_status(fixed)))
    for (const auto& item : fs::recursive_directory_iterator(fixed))
      if (fs::is_regular_file(item.symlink_status()))
        invocation.view.placed.push_back({item, "/" / item.path().lexically_relative(fixed)});
  if (!recipe.needs && !sandbox_fault()) return invocation;

  append_folders(variables, "LD_LIBRARY_PATH", join(recipe.library_folders, ":"));
  open_up(invocation, {Sight::system});
  for (const char* name : {"PATH", "LD_LIBRARY_PATH"})
    for (const std::string& listed : split(variables.contains(name) ? variables[name] : "", ':'))
      if (listed.starts_with('/') && !is_within(listed, inside))
        invocation.view.shown.push_back(installation_of(listed).value_or(listed));
  return invocation;
}

// Gives the outcome of a build that fails.
std::optional<Outcome> unpack_and_build(const PackedProgram& program, Workspace& workspace) {
  for (const ZipEntry& file : program.files) write_entry(file, workspace.path("work"));
  if (program.recipe.build.empty()) return std::nullopt;
  if (!compiler_version() && program.find("decode.cpp"))
    throw Blocked("building the decoder needs a C++ compiler; install the Debian package g++");
  Outcome outcome = workspace.run(closed_build(program.recipe, workspace), build_limits);
  if (outcome.status != Status::ok) return outcome;
  if (!fs::is_directory(fs::symlink_status(workspace.path("work"))))
    throw Failure("the build removed its own folder");
  return std::nullopt;
}

std::string install_key(const PackedProgram& program) {
  Strings key{"closed package", fingerprint(program.files)};
  if (program.recipe.build.empty()) return join(key, "\n");
  key.insert(key.end(), {recipe_text(program.recipe), compiler_version().value_or("none"),
                         sandbox_fault() ? "open" : "closed"});
  // An update of any tool changes its date or its folder's.
  for (const fs::path& path : freedom_to_build(program.recipe).shown) {
    std::error_code missing;
    key.push_back(fmt::format("{} {}", path.string(),
                              fs::last_write_time(path, missing).time_since_epoch().count()));
  }
  return join(key, "\n");
}

}  // namespace

std::optional<FreeTool> interpreter_of_script(const fs::path& script) {
  if (is_elf(script)) return std::nullopt;
  std::string line(256, '\0');
  const File file(script, O_RDONLY);
  line.resize(std::max<ssize_t>(read(file.descriptor(), line.data(), line.size()), 0));
  line = line.substr(0, line.find('\n'));
  // A text with no such line is given to the shell.
  const std::string word =
      line.starts_with("#!") ? program_word(split(trim(line.substr(2)), ' ')) : "/bin/sh";
  const auto path = installed_program(word);
  return path ? as_interpreter(*path) : std::nullopt;
}

std::string recipe_name(const FreeTool& tool, const fs::path& path) {
  return !is_system_path(path) && find_on_path(tool.name) == path ? tool.name : path.string();
}

Freedom freedom_to_run(const Recipe& recipe, const fs::path& folder) {
  Freedom freedom{runtime_world(), {}};
  const auto admit = [&](const FreeTool& tool) {
    freedom.world.add(tool.world);
    add_new(freedom.interpreters, {tool.name});
  };
  // These come first, so that their folders come first on PATH, before the shell's /usr/bin.
  for (const std::string& name : recipe.interpreters)
    admit(required_tool(name, as_interpreter, find_interpreter));
  if (const auto tool = main_interpreter(recipe, folder)) admit(*tool);
  return freedom;
}

FreeWorld freedom_to_build(const Recipe& recipe) {
  FreeWorld world;
  for (const std::string& name : recipe.build_tools)
    world.add(required_tool(name, as_build_tool, find_build_tool).world);
  // An interpreter that is free for the decoder is free for its build too.
  if (const auto path = installed_program(program_word(recipe.command)))
    if (const auto tool = as_interpreter(*path)) world.add(tool->world);
  world.add(build_world());
  return world;
}

Invocation closed_build(const Recipe& recipe, const Workspace& workspace) {
  return closed_invocation(recipe, freedom_to_build(recipe), workspace.path("work"),
                           workspace.inside("work"), true);
}

bool holds_its_program(const Recipe& recipe, const fs::path& folder) {
  const std::string& called = recipe.command[0];
  return recipe.self_extracting || !contains(called, "/") || called.starts_with('/') ||
         fs::exists(fs::symlink_status(folder / called));
}

Runnable closed_run(const Recipe& recipe, const fs::path& folder) {
  Invocation invocation =
      closed_invocation(recipe, freedom_to_run(recipe, folder).world, folder, folder, false);
  invocation.view.shown.push_back(folder);
  for (const auto& item : fs::directory_iterator(folder))
    if (item.path().filename() != fixed_folder) invocation.links.push_back(item);
  std::string& called = invocation.command[0];
  const bool relative = contains(called, "/") && !called.starts_with('/');
  if (!holds_its_program(recipe, folder))
    throw Failure(fmt::format("the package did not make {}", printable(called)));
  // A shim is not free, and another machine may keep the interpreter elsewhere.
  if (!relative && !packed_program(called, folder)) {
    const auto path = installed_program(called);
    const auto tool = path ? as_interpreter(*path) : find_interpreter(fs::path(called).filename());
    if (tool) called = tool->program;
  }
  return {invocation, recipe.input_name, recipe.output, recipe.self_extracting};
}

void open_up(Invocation& invocation, const View& view) {
  View& own = invocation.view;
  own.sight = view.sight;
  for (const auto& paths : {own.hidden, view.shown})
    own.shown.insert(own.shown.end(), paths.begin(), paths.end());
  own.hidden = view.hidden;
  // The package and the free tools keep their places before the user's PATH, but the system's
  // folders come after it, as they do for the encoder.
  Strings folders = split(invocation.variables["PATH"], ':');
  const auto system =
      std::stable_partition(folders.begin(), folders.end(),
                            [](const std::string& folder) { return !is_system_path(folder); });
  folders.insert(system, environment_variable("PATH").value_or("/usr/bin"));
  invocation.variables["PATH"] = join(folders, ":");
  append_folders(invocation.variables, "LD_LIBRARY_PATH",
                 environment_variable("LD_LIBRARY_PATH").value_or(""));
}

Installed install(const PackedProgram& program, Reuse reuse, const std::string& label) {
  if (reuse == Reuse::never) {
    const auto workspace = std::make_shared<Workspace>();
    return {workspace->path("work"), unpack_and_build(program, *workspace), workspace};
  }
  std::optional<Outcome> failed_build;
  const auto make = [&](Workspace& workspace) {
    if (!program.recipe.build.empty() && !label.empty())
      fmt::print(stderr, "Building {} from its package\n", printable(label));
    if ((failed_build = unpack_and_build(program, workspace))) throw Failure("it is not cached");
  };
  try {
    return {cached_folder(install_key(program), make)};
  } catch (const Failure&) {
    if (!failed_build) throw;
    return {{}, failed_build};
  }
}

}  // namespace packscore
