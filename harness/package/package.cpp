// What goes into a decoder package.
#include "harness/package/package.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>

#include "harness/base/error.hpp"
#include "harness/base/hash.hpp"
#include "harness/package/build.hpp"
#include "harness/package/join_source.hpp"
#include "harness/package/program.hpp"
#include "harness/package/zip.hpp"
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

  void add_text(const std::string& name, std::string text) {
    if (holds(name))
      throw UsageError(
          fmt::format("{}: a decoder's file may not be named '{}'", compressor_.name, name));
    entries_.push_back({name, std::move(text)});
  }

  // Gives whether there were any.
  bool add_libraries(const fs::path& program) {
    const std::vector<fs::path> libraries = extra_libraries(program, compressor_);
    for (const fs::path& library : libraries) add_file(library, "lib");
    return !libraries.empty();
  }

  // Deflating a large program takes seconds, so the zip is cached.
  [[nodiscard]] std::string zip() const {
    std::string key = decoder_method;
    for (const ZipEntry& entry : entries_)
      key += fmt::format("\n{} {} {}", hash_text(entry.data).sha256, entry.executable, entry.name);
    const auto make = [&](Workspace& workspace) {
      write_file(workspace.path("work/zip"), make_zip(entries_));
    };
    return read_file(cached_folder(key, make) / "zip");
  }

 private:
  [[nodiscard]] bool holds(const std::string& name) const {
    return std::ranges::count(entries_, name, &ZipEntry::name) > 0;
  }

  const Compressor& compressor_;
  std::map<fs::path, std::string> names_;
  std::vector<ZipEntry> entries_;
};

void add_joined_source(const Compressor& compressor, Contents& contents) {
  const DecoderSpec& decoder = compressor.decoder;
  std::vector<fs::path> include_folders;
  for (const std::string& folder : decoder.include)
    include_folders.push_back(compressor.folder / folder);
  const fs::path source = compressor.folder / *decoder.source;
  if (!is_file(source))
    throw Blocked(fmt::format("the decoder's source {} is missing", *decoder.source));
  contents.add_text("decode.cpp", join_source(source, include_folders));
  Strings arguments = decoder.flags;
  arguments.insert(arguments.begin(), {"decode.cpp", "-o", "decode"});
  contents.add_text("build", "${CXX:-c++} " + shell_line(arguments) + "\n");
}

void add_build_script(const std::vector<Strings>& steps, Contents& contents) {
  Strings lines;
  for (const Strings& step : steps) lines.push_back(shell_line(step));
  contents.add_text("build", join(lines, "&&") + "\n");
}

// For a decoder that is not built from its package: the program as it stands on disk.
void add_program(const Compressor& compressor, Contents& contents, DecoderPackage& package) {
  std::string& called = package.recipe.decode[0];
  const fs::path program = locate_program(called, compressor);
  const bool interpreter = is_interpreter(program);
  const bool binary = !interpreter && is_elf(program);
  // An interpreter, or a script of the system's, may depend on where it is installed.
  const bool stays =
      interpreter || (!binary && is_system_path(program) && !is_within(program, compressor.folder));
  if (!stays)
    called = "./" + contents.add_file(program);
  else if (contains(called, "/") || find_on_path(called) != program)
    called = program;
  if (binary && !compressor.decoder.needs)
    package.recipe.libraries = contents.add_libraries(program);
  if (binary) return;
  package.whole = compressor.decoder.files.has_value();
  package.note =
      package.whole
          ? "the decoder's interpreter and the system's programs are not counted"
          : "the decoder's size is unknown: it runs a script, whose files are not declared";
}

void add_named_files(const Compressor& compressor, const std::set<fs::path>& originals,
                     Contents& contents, Strings& command) {
  for (const NamedFile& file : named_files(compressor.decode, compressor.folder)) {
    if (originals.contains(fs::canonical(file.path))) continue;
    const std::string name = contents.add_file(file.path);
    if (fs::path(file.text).lexically_normal() == name) continue;
    for (size_t i = 1; i < command.size(); ++i)
      command[i] = replace_all(command[i], file.text, "./" + name);
  }
}

}  // namespace

DecoderPackage make_decoder_package(const Compressor& compressor,
                                    const std::set<fs::path>& originals) {
  const DecoderSpec& decoder = compressor.decoder;
  DecoderPackage package;
  package.recipe = {decoder.source || !decoder.build.empty(), compressor.decode,
                    compressor.environment, false, compressor.gpu};
  Contents contents(compressor);
  for (const fs::path& file : listed_files(decoder.files.value_or(Strings()), compressor.folder))
    contents.add_file(file);
  if (decoder.source) add_joined_source(compressor, contents);
  if (!decoder.build.empty()) add_build_script(decoder.build, contents);
  if (!package.recipe.build) add_program(compressor, contents, package);
  add_named_files(compressor, originals, contents, package.recipe.decode);
  if (decoder.needs) {
    package.whole = false;
    package.note = fmt::format("the decoder's size is unknown: it needs {}", *decoder.needs);
  }
  package.zip = contents.zip();
  return package;
}

std::optional<uint64_t> compressor_bytes(const Compressor& compressor) {
  const fs::path program = locate_program(compressor.encode[0], compressor);
  if (is_interpreter(program) || !is_elf(program) || compressor.decoder.needs) return std::nullopt;
  Contents contents(compressor);
  contents.add_file(program);
  contents.add_libraries(program);
  for (const NamedFile& file : named_files(compressor.encode, compressor.folder))
    contents.add_file(file.path);
  return contents.zip().size();
}

}  // namespace packscore
