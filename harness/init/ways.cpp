#include "harness/init/ways.hpp"

#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <iterator>
#include <set>
#include <tuple>

#include "harness/init/languages.hpp"
#include "harness/package/installed.hpp"
#include "harness/package/program.hpp"
#include "harness/package/source_tree.hpp"

namespace packscore {
namespace {

constexpr std::string_view build_files =
    "Makefile* makefile GNUmakefile *.mk CMakeLists.txt *.cmake *.in Cargo.toml Cargo.lock "
    "configure";

FileNames names_under(const fs::path& folder) {
  FileNames names;
  for (const TreeFile& file : source_tree({"."}, folder)) {
    const fs::path name = file.path.lexically_relative(folder);
    if (!name.string().starts_with('.') && !is_file(folder / *name.begin() / "pyvenv.cfg"))
      names.push_back(name);
  }
  std::ranges::stable_sort(names, {}, depth_of);
  return names;
}

bool is_program_file(const fs::path& file) {
  return access(file.c_str(), R_OK | X_OK) == 0 &&
         !matches_any("*.so *.so.* *.o", file.filename()) &&
         (is_elf(file) || opening_of(file).starts_with("#!"));
}

// A build file at the top, or one folder down.
void add_build_systems(const FileNames& names, const fs::path& folder, std::vector<Way>& ways) {
  for (size_t depth = 1; depth <= 2 && ways.empty(); ++depth)
    for (const char* wanted :
         {"Cargo.toml", "configure", "GNUmakefile Makefile makefile", "CMakeLists.txt"})
      for (const fs::path& name : names) {
        if (depth_of(name) != depth || is_side_code(name) || !matches_any(wanted, name.filename()))
          continue;
        const std::string place = depth == 1 ? "." : name.parent_path().string();
        const auto within = [&](Strings step, const char* option, const std::string& value) {
          if (depth > 1) step.insert(step.end(), {option, value});
          return step;
        };
        Way way{name};
        if (name.filename() == "Cargo.toml")
          way.build = {
              within({"cargo", "build", "--release", "--offline"}, "--manifest-path", name)};
        else if (name.filename() == "CMakeLists.txt")
          way.build = {{"cmake", "-S", place, "-B", "out", "-DCMAKE_BUILD_TYPE=Release"},
                       {"cmake", "--build", "out"}};
        else if (name.filename() != "configure")
          way.build = {within({"make"}, "-C", place)};
        else if (is_program_file(folder / name))
          way.build = {{"./" + name.string()}, {"make"}};
        if (!way.build.empty()) ways.push_back(std::move(way));
      }
}

void add_ready_programs(const FileNames& names, const fs::path& folder, std::vector<Way>& ways) {
  Way way{"a program that is ready to run"};
  for (const fs::path& name : names) {
    if (matches_any("configure config.* *install* build* make* run*test* *.py", name.filename()))
      continue;
    if (is_program_file(folder / name))
      way.programs.push_back({{name.is_absolute() ? name.string() : "./" + name.string()}});
    else if (name.extension() == ".jar")
      way.programs.push_back({{"java", "-jar", name}});
    else if (matches_any(".pl .sh .rb .js .lua", name.extension()))
      for (const auto& [suffix, interpreter] : {std::pair{".pl", "perl"},
                                                {".sh", "sh"},
                                                {".rb", "ruby"},
                                                {".js", "node"},
                                                {".lua", "lua"}})
        if (name.extension() == suffix) way.programs.push_back({{interpreter, name}});
  }
  if (!way.programs.empty()) ways.push_back(std::move(way));
}

std::vector<Way> ways_without_build_system(FileNames names, const fs::path& folder) {
  std::vector<Way> ways;
  for (const auto recognise : {plain_c_way, rust_way, java_way, python_way})
    if (Way way = recognise(names, folder); !way.programs.empty()) ways.push_back(std::move(way));
  std::erase_if(names,
                [](const fs::path& name) { return name.is_relative() && depth_of(name) > 3; });
  add_ready_programs(names, folder, ways);
  return ways;
}

}  // namespace

std::vector<Way> ways_of_folder(const fs::path& folder) {
  FileNames names = names_under(folder);
  std::vector<Way> ways;
  add_build_systems(names, folder, ways);
  std::erase_if(names, is_side_code);
  std::ranges::move(ways_without_build_system(names, folder), std::back_inserter(ways));
  return ways;
}

std::vector<Way> ways_of_file(const fs::path& name, const fs::path& folder) {
  std::vector<Way> ways = ways_without_build_system({name}, folder);
  if (ways.empty() && is_program_file(folder / name))
    ways.push_back({"a program that is ready to run", {}, {{{(fs::path(".") / name).string()}}}});
  return ways;
}

std::vector<Program> built_programs(const fs::path& built) {
  FileNames names;
  walk_folder(built, [&](const fs::directory_entry& entry) {
    const fs::path name = entry.path().lexically_relative(built);
    const bool is_cargos = name.parent_path().filename() == "release" && !is_file(entry);
    if (is_cargos || name.filename() == "CMakeFiles") return false;
    if (is_file(entry) && is_program_file(entry) && is_elf(entry)) names.push_back(name);
    return true;
  });
  // What was only copied in has an old date, and so comes after what was built.
  const auto long_ago = fs::file_time_type::clock::now() - std::chrono::days(365 * 20);
  std::ranges::sort(names, {}, [&](const fs::path& name) {
    return std::tuple(fs::last_write_time(built / name) < long_ago, is_side_code(name),
                      depth_of(name), name);
  });
  std::vector<Program> programs;
  for (const fs::path& name : names) programs.push_back({{"./" + name.string()}});
  return programs;
}

Strings code_entries(const fs::path& folder) {
  std::set<std::string> entries;
  for (const fs::path& name : names_under(folder))
    if (is_compiled_source(name) || is_header(name) || matches_any(build_files, name.filename()))
      entries.insert(*name.begin());
  return {entries.begin(), entries.end()};
}

}  // namespace packscore
