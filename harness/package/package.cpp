// What goes into a decoder package.
#include "harness/package/package.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>

#include "harness/base/error.hpp"
#include "harness/package/closed_world.hpp"
#include "harness/package/decoder_sources.hpp"
#include "harness/package/installed.hpp"
#include "harness/package/program.hpp"
#include "harness/package/source_tree.hpp"
#include "harness/process/tools.hpp"

namespace packscore {
namespace {

class Contents {
 public:
  explicit Contents(const Compressor& compressor) : compressor_(compressor) {}

  // Gives the file's name in the package: its path from the manifest, or else its base name.
  std::string add_file(const fs::path& path, const std::string& subfolder = "") {
    if (const auto known = names_.find(path); known != names_.end()) return known->second;
    const bool local = subfolder.empty() && is_within(path, compressor_.folder);
    std::string name =
        local ? path.lexically_relative(compressor_.folder) : subfolder / path.filename();
    while (holds(name)) name = "_" + name;
    entries_.push_back({name, read_file(path, max_package_bytes), access(path.c_str(), X_OK) == 0});
    return names_[path] = name;
  }

  // `path` is where it came from, if it is a file of the user's.
  void add_entry(ZipEntry entry, const fs::path& path = "") {
    if (names_.contains(path)) return;
    if (holds(entry.name))
      throw UsageError(
          fmt::format("{}: a decoder's file may not be named '{}'", compressor_.name, entry.name));
    if (!path.empty()) {
      names_[path] = entry.name;
      names_[compressor_.folder / entry.name] = entry.name;  // its copy in the compressor's build
    }
    entries_.push_back(std::move(entry));
  }

  // The script is always named "build", which is also what many builds name their own folder.
  // It then makes way, by removing itself.
  void add_script(const std::string& lines, bool in_the_way) {
    bool renamed = false;
    for (ZipEntry& entry : entries_)
      if (is_within(entry.name, "build")) {
        entry.name = "_" + entry.name;
        renamed = true;
      }
    const char* start = renamed ? "rm build&&mv _build build&&" : in_the_way ? "rm build&&" : "";
    entries_.push_back({"build", start + lines});
  }

  // Gives whether there were any.
  bool add_libraries(const fs::path& program) {
    const std::vector<fs::path> libraries = extra_libraries(program, compressor_);
    for (const fs::path& library : libraries) add_file(library, "lib");
    return !libraries.empty();
  }

  [[nodiscard]] std::vector<ZipEntry> take() { return std::move(entries_); }

 private:
  [[nodiscard]] bool holds(const std::string& name) const {
    return std::ranges::count(entries_, name, &ZipEntry::name) > 0;
  }

  const Compressor& compressor_;
  std::map<fs::path, std::string> names_;
  std::vector<ZipEntry> entries_;
};

// Whether the steps, or a makefile or script that they may run, speak of a file or folder "build".
bool uses_name_build(const PlacedTree& tree) {
  for (const Strings& step : tree.build)
    for (size_t i = 1; i < step.size(); ++i)
      if (contains(step[i], "build") && step[i] != "--build" && step[0] != "cargo") return true;
  return std::ranges::any_of(tree.files, [](const auto& file) {
    return !is_compiled_source(file.first) && !is_header(file.first) &&
           contains(file.second.data, "build");
  });
}

// Gives the decode command, with paths as in the package.
Strings add_sources(const Compressor& compressor, const IsOriginal& is_original,
                    Contents& contents) {
  PlacedTree tree = placed_tree(compressor);
  const bool in_the_way = uses_name_build(tree);
  for (auto& [path, entry] : tree.files)
    if (!is_original(fs::canonical(path))) contents.add_entry(std::move(entry), path);
  if (compressor.decoder.source) {
    CompiledSources sources = compiled_sources(compressor);
    for (ZipEntry& entry : sources.files) contents.add_entry(std::move(entry));
    contents.add_script(sources.script, false);
  } else if (!tree.build.empty()) {
    Strings lines;
    for (const Strings& step : tree.build) lines.push_back(shell_line(step));
    contents.add_script(join(lines, "&&") + "\n", in_the_way);
  }
  return tree.decode;
}

// For a decoder that is not built from its package: the program as it stands on disk.
void add_program(const Compressor& compressor, Contents& contents, Recipe& recipe) {
  std::string& called = recipe.command[0];
  const fs::path program = locate_program(called, compressor);
  const bool interpreter = is_interpreter(program);
  const bool binary = !interpreter && is_elf(program);
  // An interpreter, or a script of the system's, may depend on where it is installed.
  const bool stays =
      interpreter || (!binary && is_system_path(program) && !is_within(program, compressor.folder));
  const bool keeps_bin = !is_within(program, compressor.folder) &&
                         program_home(program) == real_path(program).parent_path().parent_path();
  if (!stays)
    called = "./" + contents.add_file(program, keeps_bin ? "bin" : "");
  else if (contains(called, "/") || find_on_path(called) != program)
    called = program;
  if (binary && !recipe.needs) recipe.libraries = contents.add_libraries(program);
  if (!binary || !recipe.needs) return;
  for (const fs::path& library : extra_libraries(program, compressor))
    if (!is_system_path(library)) add_new(recipe.library_folders, {library.parent_path()});
}

// Naming the tools that the steps start saves a build that would fail for want of them.
Strings named_build_tools(const std::vector<Strings>& steps) {
  Strings names;
  for (const Strings& step : steps) {
    const auto path = step[0].starts_with('/') ? std::optional<fs::path>(step[0])
                      : contains(step[0], "/") ? std::nullopt
                                               : find_on_path(step[0]);
    if (const auto tool = path && is_file(*path) ? as_build_tool(*path) : std::nullopt)
      add_new(names, {recipe_name(*tool, *path)});
  }
  return names;
}

void add_named_files(const Compressor& compressor, const IsOriginal& is_original,
                     Contents& contents, Strings& command) {
  for (const NamedFile& file : named_files(compressor.decode, compressor.folder)) {
    // An interpreter's script is the decoder even if it lies in the folder that is being scored.
    const bool script = file.text == compressor.decode[1] && is_interpreter(compressor.decode[0]);
    if (!script && is_original(fs::canonical(file.path))) continue;
    // What the compressor's build made, such as a jar, the tree's build makes again.
    const bool remade =
        !compressor.decoder.tree.empty() && !compressor.decoder.build.empty() &&
        compressor.source_folder && stays_inside(file.text) &&
        (!is_file(*compressor.source_folder / file.text) || file.text.ends_with(".jar"));
    if (remade) continue;
    const std::string name = contents.add_file(file.path);
    if (fs::path(file.text).lexically_normal() == name) continue;
    for (size_t i = 1; i < command.size(); ++i)
      command[i] = replace_all(command[i], file.text, "./" + name);
  }
}

}  // namespace

PackedProgram declared_decoder(const Compressor& compressor, const IsOriginal& is_original) {
  const DecoderSpec& decoder = compressor.decoder;
  Recipe recipe{.command = compressor.decode,
                .environment = compressor.environment,
                .gpu = compressor.gpu,
                .input_name = compressor.archive_name,
                .output = compressor.decode_output,
                .self_extracting = compressor.self_extracting,
                .build_tools = named_build_tools(decoder.build),
                .needs = decoder.needs};
  Contents contents(compressor);
  for (const fs::path& file : listed_files(decoder.files.value_or(Strings()), compressor.folder))
    contents.add_file(file);
  if (recipe.self_extracting) {
    recipe.command = {"./" + recipe.input_name.value_or(archive_file_name)};
    return {recipe, contents.take()};
  }
  recipe.command = add_sources(compressor, is_original, contents);
  if (decoder.source || !decoder.build.empty()) {
    recipe.build = {"sh", "build"};
    std::string& called = recipe.command[0];
    if (contains(called, "/") && !called.starts_with('/'))
      called = "./" + fs::path(called).lexically_normal().string();
  } else {
    add_program(compressor, contents, recipe);
  }
  add_named_files(compressor, is_original, contents, recipe.command);
  return {recipe, contents.take()};
}

std::optional<PackedProgram> declared_encoder(const Compressor& compressor,
                                              const IsOriginal& is_original) {
  const fs::path program = locate_program(compressor.encode[0], compressor);
  if (is_interpreter(program) || !is_elf(program) || compressor.decoder.needs) return std::nullopt;
  Compressor reversed = compressor;
  reversed.decode = compressor.encode;
  reversed.environment = compressor.encode_environment.value_or(compressor.environment);
  reversed.decode_output = compressor.encode_output;
  reversed.archive_name.reset();
  reversed.self_extracting = false;
  reversed.decoder = {};
  return declared_decoder(reversed, is_original);
}

}  // namespace packscore
