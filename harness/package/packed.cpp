#include "harness/package/packed.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "harness/base/error.hpp"
#include "harness/base/hash.hpp"
#include "harness/package/build.hpp"

namespace packscore {
namespace {

// A folder of a package in which added files are found through a variable.
struct Shelf {
  const char* folder;
  const char* variable;
  bool for_builds_only;
};
constexpr std::array shelves{Shelf{"bin", "PATH", false},
                             Shelf{"lib", "LD_LIBRARY_PATH", false},
                             Shelf{"pylib", "PYTHONPATH", false},
                             Shelf{"perllib", "PERL5LIB", false},
                             Shelf{"lib", "LIBRARY_PATH", true},
                             Shelf{"include", "CPATH", true},
                             Shelf{"lib", "CMAKE_LIBRARY_PATH", true},
                             Shelf{"include", "CMAKE_INCLUDE_PATH", true}};

}  // namespace

const ZipEntry* PackedProgram::find(const std::string& name) const {
  const auto found = std::ranges::find(files, name, &ZipEntry::name);
  return found == files.end() ? nullptr : &*found;
}

bool PackedProgram::was_added(const std::string& name) const {
  return std::ranges::count(recipe.added, name) > 0;
}

void PackedProgram::sort_added() {
  std::ranges::sort(recipe.added);
  for (ZipEntry& file : files) file.may_link = was_added(file.name);
  const auto place = [&](const ZipEntry& file) { return was_added(file.name) ? file.name : ""; };
  std::ranges::stable_sort(files, {}, place);
}

void add_new(Strings& list, const Strings& names) {
  for (const std::string& name : names)
    if (std::ranges::count(list, name) == 0) list.push_back(name);
}

std::optional<PackedProgram> united(PackedProgram one, const PackedProgram& other) {
  for (const ZipEntry& file : one.files)
    if (!one.was_added(file.name) && !other.find(file.name)) return std::nullopt;
  for (const ZipEntry& file : other.files) {
    const ZipEntry* twin = one.find(file.name);
    if (twin ? twin->data != file.data : !other.was_added(file.name)) return std::nullopt;
    if (twin) continue;
    one.files.push_back(file);
    one.recipe.added.push_back(file.name);
  }
  add_new(one.recipe.interpreters, other.recipe.interpreters);
  add_new(one.recipe.build_tools, other.recipe.build_tools);
  one.sort_added();
  return one;
}

std::string fingerprint(const std::vector<ZipEntry>& files) {
  std::string text;
  for (const ZipEntry& file : files)
    text += fmt::format("{} {} {} {}\n", hash_text(file.data).sha256, file.executable,
                        file.may_link, file.name);
  return text;
}

std::string cached_zip(const std::vector<ZipEntry>& files) {
  const auto make = [&](Workspace& workspace) {
    write_file(workspace.path("work/zip"), make_zip(files));
  };
  return read_file(cached_folder("zip\n" + fingerprint(files), make) / "zip");
}

PackedProgram unpack_program(const fs::path& zip, Recipe recipe, uint64_t limit_bytes) {
  const TempFolder folder;
  PackedProgram program{std::move(recipe), {}};
  for (const std::string& name : unpack_zip(zip, folder.path(), limit_bytes, Links::copy)) {
    const fs::path path = folder.path() / name;
    const bool executable =
        (fs::status(path).permissions() & fs::perms::owner_exec) != fs::perms::none;
    program.files.push_back({name, read_file(path), executable, true, program.was_added(name)});
  }
  for (const std::string& name : program.recipe.added)
    if (!program.find(name))
      throw Failure(fmt::format("{} lacks {}, which the program needs", zip.filename().string(),
                                printable(added_label(name))));
  return program;
}

void write_entry(const ZipEntry& file, const fs::path& folder) {
  fs::create_directories((folder / file.name).parent_path());
  File(folder / file.name, O_WRONLY | O_CREAT | O_EXCL, file.executable ? 0755 : 0644)
      .write(file.data);
}

uint64_t package_bytes(const Recipe& recipe, uint64_t zip_bytes) {
  return recipe.self_extracting && zip_bytes == make_zip({}).size() ? 0 : zip_bytes;
}

uint64_t option_bytes(const Recipe& recipe) {
  Strings words;
  for (const auto& [name, value] : recipe.environment) words.push_back(name + "=" + value);
  for (size_t i = 1; i < recipe.command.size(); ++i)
    if (recipe.command[i] != "{input}" && recipe.command[i] != "{output}")
      words.push_back(recipe.command[i]);
  // The program can read these two as well, so a long one could carry data.
  constexpr size_t usual_name_bytes = 16;
  const std::string called = recipe.command.empty() ? "" : recipe.command[0];
  const size_t padding = called.size() - fs::path(called).lexically_normal().string().size();
  const size_t name_bytes = recipe.input_name.value_or("").size() + padding;
  return join(words, " ").size() + name_bytes - std::min(name_bytes, usual_name_bytes);
}

std::string added_label(const std::string& name) {
  if (is_within(name, fixed_folder)) return name.substr(fixed_folder.size());
  const auto holds = [&](const Shelf& shelf) { return is_within(name, shelf.folder); };
  return std::ranges::any_of(shelves, holds) ? name.substr(name.find('/') + 1) : name;
}

Variables package_variables(const Recipe& recipe, const fs::path& folder, bool building) {
  Variables variables;
  if (recipe.libraries) variables["LD_LIBRARY_PATH"] = folder / "lib";
  for (const Shelf& shelf : shelves) {
    const auto lies_there = [&](const std::string& name) { return is_within(name, shelf.folder); };
    if ((building || !shelf.for_builds_only) && std::ranges::any_of(recipe.added, lies_there))
      variables[shelf.variable] = folder / shelf.folder;
  }
  return variables;
}

}  // namespace packscore
