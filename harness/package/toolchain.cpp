#include "harness/package/toolchain.hpp"

#include <algorithm>

#include "harness/base/places.hpp"
#include "harness/package/installed.hpp"
#include "harness/package/toolchain_names.hpp"
#include "harness/process/sandbox.hpp"

namespace packscore {
namespace {

// A C compiler may have been installed without its C++ half.
constexpr const char* compiler_question = R"("$@" -print-search-dirs &&
{ "$@" -xc++ -E -v -o /dev/null /dev/null || "$@" -xc -E -v -o /dev/null /dev/null || :; })";

std::vector<fs::path> existing_folders(const Strings& names) {
  std::vector<fs::path> folders;
  for (const std::string& name : names)
    if (std::error_code error; name.starts_with('/') && fs::is_directory(name, error) &&
                               std::ranges::count(folders, without_dots(name)) == 0)
      folders.push_back(without_dots(name));
  return folders;
}

std::vector<fs::path> search_folders(const std::string& answer, std::string_view label) {
  return existing_folders(split(join(labelled(answer, label), ":"), ':'));
}

std::vector<fs::path> header_folders(const std::string& answer) {
  Strings lines;
  for (const std::string& line : split(answer, '\n'))
    if (line.starts_with(" /")) lines.push_back(trim(line));
  return existing_folders(lines);
}

// Whether only the compiler puts headers there, or other libraries may too.
bool is_compilers_own(const fs::path& folder) {
  return matches_any("*/c++/* */gcc/*/include* */clang/*/include", folder);
}

// For x86_64-conda-linux-gnu-g++, the prefix that its binutils have too.
std::string target_prefix(const fs::path& compiler) {
  const std::string name = without_version(real_path(compiler).filename());
  return name.substr(0, name.rfind('-') + 1);
}

// The compiler's `as` may be any of these, and a makefile's is the first on PATH.
void show_binary_tools(FreeWorld& world, const fs::path& compiler, std::vector<fs::path> folders) {
  folders.insert(folders.end(), {compiler.parent_path(), real_path(compiler).parent_path()});
  for (const std::string& name : split(binary_tools, ' ')) {
    bool found = false;
    for (const fs::path& folder : folders)
      for (const fs::path& tool : {folder / name, folder / (target_prefix(compiler) + name)})
        if (is_file(tool)) {
          show_linked(world, tool);
          found = true;
        }
    if (const auto tools = programs_named(name); !found && !tools.empty() && is_installed(tools[0]))
      show_program(world, tools[0]);
  }
}

// The system's own if it has one, so that the user's PATH does not change a build.
std::optional<fs::path> basic_program(const std::string& name) {
  std::vector<fs::path> programs = programs_named(name);
  std::erase_if(programs, [](const fs::path& program) {
    return matches_any("busybox toybox ccache", real_path(program).filename());
  });
  std::stable_partition(programs.begin(), programs.end(), [](const fs::path& program) {
    return same_file(program.parent_path(), "/usr/bin") || same_file(program.parent_path(), "/bin");
  });
  return programs.empty() ? std::nullopt : std::optional(programs[0]);
}

void add_compiler(FreeWorld& world, const Strings& command) {
  if (const auto parts = compiler_world(command)) world.add(*parts);
}

}  // namespace

std::optional<FreeWorld> compiler_world(const Strings& command) {
  const fs::path compiler = command.at(0);
  Strings question{"/bin/sh", "-c", compiler_question, "sh"};
  question.insert(question.end(), command.begin(), command.end());
  const std::string answer = ask_about(compiler, question).value_or("");
  const std::vector<fs::path> programs = search_folders(answer, "programs: =");
  std::vector<fs::path> libraries = search_folders(answer, "libraries: =");
  if (libraries.empty()) return std::nullopt;

  FreeWorld world = compiler_runtime_world(compiler);
  const bool fortran = contains(compiler.filename().string(), "fortran");
  world.names = {compiler.filename()};
  show_program(world, compiler);
  if (!is_system_path(real_path(compiler)))
    show_matching(world, real_path(compiler).parent_path(), "*clang*.cfg *-linux-gnu.cfg");
  show_binary_tools(world, compiler, programs);
  for (const fs::path& folder : programs) {
    for (const std::string& name : split(compiler_parts, ' '))
      if (is_file(folder / name)) show_linked(world, without_dots(folder / name));
    if (fortran) show_linked(world, folder / "f951");
  }
  for (const fs::path& folder : std::vector(libraries)) {
    if (is_file(folder / "32/crtbegin.o"))
      libraries.insert(libraries.end(), {folder / "32", "/usr/lib32"});
    if (contains(folder.string(), "/clang/")) libraries.push_back(folder / "lib/linux");
  }
  for (const fs::path& folder : libraries) {
    show_matching(world, folder, link_files);
    if (fortran) show_matching(world, folder, fortran_files);
  }
  for (const fs::path& folder : header_folders(answer))
    if (is_compilers_own(folder))
      world.show(folder);
    else if (folder != "/usr/local/include")
      show_matching(world, folder, standard_headers);
  // From Debian 13 on, the kernel's headers for each architecture are links into this folder.
  world.show("/usr/lib/linux/uapi");
  return world;
}

const FreeWorld& build_world() {
  static const FreeWorld all = [] {
    FreeWorld world = runtime_world();
    for (const auto& [variable, command] :
         {std::pair("CXX", cxx_compiler()), {"CC", c_compiler()}}) {
      if (command.empty()) continue;
      add_compiler(world, command);
      // A build that says `c++` or nothing gets the same compiler as one that says $CXX.
      if (environment_variable(variable) || !matches_any("cc c++", fs::path(command[0]).filename()))
        world.variables[variable] = shell_line(command);
    }
    for (const char* name : {"c++", "cc", "g++", "gcc", "clang++", "clang"}) {
      const auto compiler = basic_program(name);
      if (compiler && !world.covers(*compiler)) add_compiler(world, {*compiler});
      if (compiler && world.covers(*compiler)) show_program(world, *compiler);
    }
    for (const std::string& name : split(basic_tools, ' '))
      if (const auto tool = basic_program(name)) show_program(world, *tool);
    world.add({.names = {"binutils", "sh", "make", "basic file tools"}});
    return world;
  }();
  return all;
}

}  // namespace packscore
