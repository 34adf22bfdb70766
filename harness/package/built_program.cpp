// What a decoder that is counted as source would weigh as a program.
#include "harness/base/hash.hpp"
#include "harness/package/build.hpp"
#include "harness/package/package.hpp"
#include "harness/package/program.hpp"
#include "harness/package/source_tree.hpp"
#include "harness/process/tools.hpp"

namespace packscore {
namespace {

// It stays as it is where there is no strip, or strip cannot read it.
std::string stripped_program(const fs::path& program) {
  const std::string data = read_file(program);
  const auto strip = find_on_path("strip");
  if (!strip) return data;
  const auto make = [&](Workspace& workspace) {
    write_file(workspace.path("work/program"), data);
    const View view{Sight::machine, {*strip}};
    workspace.run({{*strip, "program"}, {}, {}, view}, build_limits);
  };
  return read_file(cached_folder("stripped " + hash_text(data).sha256, make) / "program");
}

}  // namespace

std::optional<uint64_t> built_program_bytes(const PackedProgram& program, const fs::path& folder) {
  const fs::path name = fs::path(program.recipe.command[0]).lexically_normal();
  if (program.recipe.build.empty() || program.recipe.needs || !stays_inside(name.string()) ||
      !fs::is_regular_file(fs::symlink_status(folder / name)) || !is_elf(folder / name))
    return std::nullopt;
  std::vector<ZipEntry> files{{name.filename(), stripped_program(folder / name), true}};
  // Beside a joined source, all else is data. In a tree, source and data cannot be told apart.
  const bool joined = program.find("decode.cpp") || program.find("decode.c");
  for (const ZipEntry& file : program.files) {
    const bool data =
        joined && !is_compiled_source(file.name) && !is_header(file.name) && file.name != "build";
    if ((data || program.was_added(file.name)) && !is_within(file.name, "include"))
      files.push_back(file);
  }
  return cached_zip(files).size();
}

}  // namespace packscore
