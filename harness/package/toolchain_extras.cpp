// The tools that are free only in a build that uses them.
#include <algorithm>
#include <array>

#include "harness/package/installed.hpp"
#include "harness/package/toolchain.hpp"

namespace packscore {
namespace {

// Each of these shows what the program needs, or returns false if it is not what its name says.
using ShowTool = bool (*)(FreeWorld& world, const fs::path& program);

fs::path prefix_of(const fs::path& program) {
  return real_path(program).parent_path().parent_path();
}

bool introduces_itself(const fs::path& program, const char* flag, std::string_view words) {
  return contains(ask_about(program, {program, flag}).value_or(""), words);
}

// Another program of the same toolchain, under both spellings of their folder.
void show_sibling(FreeWorld& world, const fs::path& program, const char* name) {
  const fs::path sibling = real_path(program).parent_path() / name;
  if (same_file(program.parent_path() / name, sibling))
    show_program(world, program.parent_path() / name);
  else if (is_file(sibling))
    show_program(world, sibling);
}

bool show_cmake(FreeWorld& world, const fs::path& program) {
  if (!introduces_itself(program, "--version", "cmake version")) return false;
  for (const fs::path& folder : folder_entries(prefix_of(program) / "share"))
    if (is_file(folder / "Modules/CMake.cmake")) show_matching(world, folder, "Modules Templates");
  return true;
}

bool show_ninja(FreeWorld&, const fs::path& program) {
  const auto answer = ask_about(program, {program, "-t", "list"});
  return contains(answer.value_or(""), "ninja subtools");
}

bool show_rust(FreeWorld& world, const fs::path& program) {
  if (!introduces_itself(program, "-V", program.filename().string() + " 1.")) return false;
  for (const char* name : {"cargo", "rustc"}) show_sibling(world, program, name);
  for (const fs::path& target : folder_entries(prefix_of(program) / "lib/rustlib")) {
    show_matching(world, target, "lib bin");
    walk_folder(target / "bin", [&](const fs::directory_entry& linker) {
      show_linked(world, linker);
      return true;
    });
    for (const fs::path& library : folder_entries(target / "lib"))
      if (fs::is_symlink(library)) world.show(library);
  }
  world.variables["CARGO_NET_OFFLINE"] = "true";
  return true;
}

bool show_jdk(FreeWorld& world, const fs::path& program) {
  const auto java = as_interpreter(prefix_of(program) / "bin/java");
  const fs::path javac = prefix_of(program) / "bin/javac";
  if (!java || !introduces_itself(javac, "-version", "javac ")) return false;
  for (const char* name : {"java", "javac", "jar"}) show_sibling(world, program, name);
  world.add(java->world);
  return true;
}

bool show_go(FreeWorld& world, const fs::path& program) {
  const fs::path root = trim(ask_about(program, {program, "env", "GOROOT"}).value_or(""));
  if (!root.is_absolute() || !fs::is_directory(root / "src/runtime")) return false;
  show_matching(world, root, "VERSION go.env src pkg pkg/include");
  walk_folder(root / "src", [&](const fs::directory_entry& entry) {
    const bool is_free = entry.path().filename() != "testdata" && entry != root / "src/cmd";
    if (!is_free) world.hide(entry);
    return is_free;
  });
  world.add({.variables = {{"GOROOT", root}, {"GOTOOLCHAIN", "local"}, {"GOPROXY", "off"}}});
  return true;
}

bool show_compiler(FreeWorld& world, const fs::path& program) {
  const auto parts = compiler_world({program});
  if (parts) world.add(*parts);
  return parts.has_value();
}

ShowTool way_to_show(const std::string& name) {
  constexpr std::array<std::pair<std::string_view, ShowTool>, 6> tools{{
      {"cmake", show_cmake},
      {"ninja", show_ninja},
      {"cargo rustc", show_rust},
      {"javac jar", show_jdk},
      {"go", show_go},
      {"cc c++ gcc g++ clang clang++ gfortran *-linux-*-cc *-linux-*-gcc *-linux-*-[cg]++ "
       "*-linux-*-clang *-linux-*-clang++ *-linux-*-gfortran",
       show_compiler},
  }};
  for (const auto& [names, show] : tools)
    if (matches_any(names, without_version(name))) return show;
  return nullptr;
}

}  // namespace

std::optional<FreeTool> as_build_tool(const fs::path& program) {
  const ShowTool show = way_to_show(program.filename());
  if (!show) return std::nullopt;
  static Memo<std::optional<FreeTool>> known;
  const fs::path asked = without_dots(fs::absolute(program).parent_path()) / program.filename();
  return known.get(asked, [&]() -> std::optional<FreeTool> {
    FreeTool tool{asked.filename(), behind_shim(asked), {}};
    if (!is_installed(tool.program)) return std::nullopt;
    show_program(tool.world, tool.program);
    if (!show(tool.world, tool.program)) return std::nullopt;
    tool.world.names = {tool.name};
    return tool;
  });
}

std::optional<FreeTool> find_build_tool(const std::string& name) {
  if (contains(name, "/") || !way_to_show(name)) return std::nullopt;
  for (const fs::path& program : programs_named(name))
    if (auto tool = as_build_tool(program)) return tool;
  return std::nullopt;
}

}  // namespace packscore
