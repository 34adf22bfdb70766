#include "harness/package/source_tree.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <map>

#include "harness/base/error.hpp"
#include "harness/base/interrupt.hpp"
#include "harness/base/places.hpp"
#include "harness/package/installed.hpp"
#include "harness/package/program.hpp"

namespace packscore {
namespace {

bool is_left_over_folder(const fs::path& folder) {
  const auto has = [&](const char* name) { return is_file(folder / name); };
  const fs::path name = folder.filename();
  return matches_any(".git .hg .svn .bzr .jj CVS _darcs __pycache__ CMakeFiles", name) ||
         has("CACHEDIR.TAG") || (has("CMakeCache.txt") && !has("CMakeLists.txt")) ||
         (name == "target" && is_file(folder.parent_path() / "Cargo.toml")) ||
         (has("plan.json") && fs::is_directory(folder / "logs")) ||
         folder == fs::weakly_canonical(cache_folder()) ||
         folder == fs::weakly_canonical(corpus_store());
}

bool is_left_over_file(const fs::path& file) {
  const fs::path name = file.filename();
  // CMake, when it builds among the sources, writes these there.
  if (matches_any("CMakeCache.txt cmake_install.cmake Makefile build.ninja", name))
    return is_file(file.parent_path() / "CMakeCache.txt");
  return matches_any(
      ".git .gitignore .gitattributes .gitmodules .hgignore .hgtags .ninja_log .ninja_deps", name);
}

bool is_product(const fs::path& file) {
  fs::path object = file;
  // A .d file beside an object lists what that was made from.
  if (file.extension() == ".d") return is_file(object.replace_extension(".o"));
  return matches_any(".o .obj .lo .a .la .so .gch .pch .class .pyc .rlib .exe", file.extension()) ||
         (access(file.c_str(), R_OK) == 0 && is_elf(file));
}

void walk_sources(const fs::path& folder, std::vector<fs::path> above,
                  std::map<fs::path, TreeFile>& files) {
  throw_if_interrupted();
  const fs::path real = fs::canonical(folder);
  if (std::ranges::any_of(above, [&](const fs::path& outer) { return is_within(outer, real); }))
    return;  // a link back to a folder above
  above.push_back(real);
  for (const auto& entry :
       fs::directory_iterator(folder, fs::directory_options::skip_permission_denied)) {
    const fs::path path = entry.path().lexically_normal();
    if (std::error_code broken_link; entry.is_directory(broken_link)) {
      if (!is_left_over_folder(path)) walk_sources(path, above, files);
    } else if (is_file(path) && !is_left_over_file(path)) {
      files.try_emplace(path, TreeFile{path, is_product(path), false});
    }
  }
}

}  // namespace

std::vector<TreeFile> source_tree(const Strings& names, const fs::path& folder) {
  std::map<fs::path, TreeFile> files;
  for (const std::string& name : names) {
    const fs::path path = (folder / name).lexically_normal();
    if (is_file(path))
      files[path] = {path, is_product(path), true};
    else if (fs::is_directory(path))
      walk_sources(path, {}, files);
    else
      throw Blocked(fmt::format("the manifest lists {}, which is missing", name));
  }
  std::vector<TreeFile> ordered;
  ordered.reserve(files.size());
  for (auto& [path, file] : files) ordered.push_back(std::move(file));
  return ordered;
}

bool is_build_leftover(const fs::path& path) {
  return is_file(path) ? is_left_over_file(path) || is_product(path) : is_left_over_folder(path);
}

bool is_c_source(const fs::path& file) { return file.extension() == ".c"; }

bool is_cpp_source(const fs::path& file) {
  return matches_any(".cpp .cc .cxx .c++ .C .CPP", file.extension());
}

bool is_header(const fs::path& file) {
  return matches_any(".h .hpp .hh .hxx .inc .inl .ipp .tcc", file.extension());
}

bool is_compiled_source(const fs::path& file) {
  return is_c_source(file) || is_cpp_source(file) ||
         matches_any(".rs .java .go .s .S .asm .cu .f .f90 .pas .zig .adb .hs", file.extension());
}

}  // namespace packscore
