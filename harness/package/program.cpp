#include "harness/package/program.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <map>
#include <set>

#include "harness/base/error.hpp"
#include "harness/base/places.hpp"
#include "harness/package/source_tree.hpp"
#include "harness/process/tools.hpp"

namespace packscore {
namespace {

// A command's working folder gets a link to each of this many neighbours of its manifest.
constexpr size_t max_links = 4096;

std::string first_line(const fs::path& program) {
  std::string head(256, '\0');
  const File file(program, O_RDONLY);
  head.resize(std::max<ssize_t>(read(file.descriptor(), head.data(), head.size()), 0));
  return head.substr(0, head.find('\n'));
}

bool listed(std::string_view list, const std::string& name) {
  return contains(list, " " + name + " ");
}

bool is_runtime(const std::string& library) {
  return listed(
      " libc libm libdl librt libpthread libutil libmvec libgcc_s libstdc++ libc++ libc++abi ",
      library.substr(0, library.find(".so")));
}

// The program that a script's first line names, directly or through env.
std::optional<fs::path> script_interpreter(const fs::path& program) {
  const std::string line = first_line(program);
  if (!line.starts_with("#!")) return std::nullopt;
  for (const std::string& word : split(trim(line.substr(2)), ' '))
    if (!word.empty() && !word.starts_with('-') && fs::path(word).filename() != "env")
      return contains(word, "/") ? std::optional<fs::path>(word) : find_on_path(word);
  return std::nullopt;
}

Strings possible_names(const std::string& argument) {
  Strings names{argument, argument.substr(argument.find('=') + 1)};
  if (argument.starts_with('-') && argument.size() > 2) names.push_back(argument.substr(2));
  if (!contains(argument, " ")) return names;
  std::string script = argument;
  std::ranges::replace_if(
      script,
      [](char letter) {
        return contains("\t\n|&;<>()'\"=", {&letter, 1});
      },
      ' ');
  for (const std::string& word : split(script, ' ')) names.push_back(word);
  return names;
}

// The system's own compiled programs open no file that their arguments do not name, and shipped
// manifests have only each other for neighbours.
bool may_open_neighbours(const fs::path& program, const Compressor& compressor) {
  const bool packaged = is_system_path(program) && !is_within(program, "/usr/local");
  return (!packaged || is_interpreter(program) || !is_elf(program)) &&
         compressor.folder != fs::weakly_canonical(manifests_folder() / "compressors");
}

// Whether a neighbour of this name would be in the way of the input or of what the command writes.
bool is_in_the_way(const std::string& name, const Compressor& compressor) {
  const std::string pattern = compressor.encode_output.value_or("");
  const std::string stem = name.substr(0, name.find('.'));
  const bool is_code = name.ends_with(".py") || name.ends_with(".class");
  return (!is_code && (stem == "input" || stem == "output" || stem == "archive")) ||
         (!pattern.starts_with('*') && name == pattern.substr(0, pattern.find('/')));
}

}  // namespace

fs::path locate_program(const std::string& name, const Compressor& compressor) {
  const std::string advice =
      compressor.package ? "; install the Debian package " + *compressor.package : "";
  if (!contains(name, "/")) {
    Strings first;
    for (const std::string& folder : compressor.search_path)
      first.push_back(compressor.folder / folder);
    if (const auto path = find_on_path(name, first)) return *path;
    if (is_file(compressor.folder / name))
      throw Blocked(
          fmt::format("{0} is not on PATH; for the file of that name, write ./{0}", name));
    throw Blocked(name + " is not on PATH" + advice +
                  (contains(name, " ") ? "; if these are several words, split them" : ""));
  }
  fs::path path =
      (compressor.folder / replace_all(name, "{bin}", bin_folder().string())).lexically_normal();
  if (!is_file(path))
    throw Blocked(fmt::format("the program {} is missing{}", path.string(), advice));
  if (access(path.c_str(), R_OK | X_OK) != 0)
    throw Blocked(fmt::format("the program {} may not be run; try chmod +rx", path.string()));
  return path;
}

bool is_elf(const fs::path& program) { return first_line(program).starts_with("\177ELF"); }

std::optional<fs::path> installation_of(const fs::path& folder) {
  const fs::path prefix = folder.parent_path();
  if (!matches_any("bin shims lib lib64", folder.filename()) || prefix == "/tmp" ||
      is_within(environment_variable("HOME").value_or("/"), prefix))
    return std::nullopt;
  return prefix;
}

std::vector<fs::path> interpreter_folders(const fs::path& program) {
  const auto interpreter = is_interpreter(program) ? program : script_interpreter(program);
  if (!interpreter || !is_file(*interpreter)) return {};
  std::vector<fs::path> folders;
  // A virtual environment's program is a link into the installation that it was made from.
  for (const fs::path& path : {*interpreter, fs::canonical(*interpreter)})
    if (!is_system_path(path))
      folders.push_back(installation_of(path.parent_path()).value_or(path));
  return folders;
}

std::vector<fs::path> extra_libraries(const fs::path& program, const Compressor& compressor) {
  // ldd can run the program, so it is isolated like the encoder.
  const Invocation invocation =
      encoder_invocation({require_tool("ldd", "libc-bin"), program}, compressor);
  std::vector<fs::path> libraries;
  for (const std::string& line : split(Workspace().run(invocation, {60, {}}).log, '\n')) {
    const size_t arrow = line.find(" => ");
    const std::string name = trim(line.substr(0, arrow));
    if (arrow == std::string::npos || is_runtime(name) || contains(name, "/")) continue;
    const fs::path path = line.substr(arrow + 4, line.rfind(" (") - arrow - 4);
    if (!is_file(path))
      throw Blocked(fmt::format("{} needs the library {}, which is missing",
                                program.filename().string(), name));
    libraries.push_back(path);
  }
  return libraries;
}

std::vector<NamedFile> named_files(const Strings& command, const fs::path& folder) {
  std::vector<NamedFile> files;
  for (size_t i = 1; i < command.size(); ++i)
    for (const std::string& text : possible_names(command[i])) {
      const fs::path path = (folder / text).lexically_normal();
      const bool system_program =
          is_system_path(path) && text.starts_with('/') && access(path.c_str(), X_OK) == 0;
      const bool special =
          is_within(path, "/proc") || is_within(path, "/dev") || is_within(path, "/sys");
      if (is_file(path) && !system_program && !special &&
          std::ranges::count(files, text, &NamedFile::text) == 0)
        files.push_back({text, path});
    }
  return files;
}

std::vector<fs::path> listed_files(const Strings& names, const fs::path& folder) {
  std::set<fs::path> files;
  for (const std::string& name : names) {
    const fs::path path = (folder / name).lexically_normal();
    if (is_file(path)) {
      files.insert(path);
    } else if (fs::is_directory(path)) {
      for (const auto& entry : fs::recursive_directory_iterator(path))
        if (is_file(entry)) files.insert(entry.path().lexically_normal());
    } else {
      throw Blocked(fmt::format("the manifest lists {}, which is missing", name));
    }
  }
  return {files.begin(), files.end()};
}

std::vector<fs::path> user_path_folders() {
  std::vector<fs::path> folders;
  for (const char* variable : {"PATH", "LD_LIBRARY_PATH"})
    for (const std::string& folder : split(environment_variable(variable).value_or(""), ':'))
      if (std::error_code error; folder.starts_with('/') && fs::is_directory(folder, error))
        folders.emplace_back(folder);
  return folders;
}

Invocation encoder_invocation(const Strings& command, const Compressor& compressor) {
  Invocation invocation{command,
                        compressor.encode_environment.value_or(compressor.environment),
                        {},
                        {Sight::machine, {}, {}, compressor.gpu}};
  const fs::path program = locate_program(command[0], compressor);
  invocation.command[0] = program;
  std::vector<fs::path>& shown = invocation.view.shown;
  shown = interpreter_folders(program);
  shown.insert(shown.end(), {program, fs::canonical(program)});
  for (const char* name : {"LD_LIBRARY_PATH", "PYTHONPATH", "CLASSPATH", "PERL5LIB"})
    if (const auto value = environment_variable(name)) invocation.variables.emplace(name, *value);
  for (const fs::path& folder : user_path_folders()) shown.push_back(folder);

  std::map<fs::path, fs::path> links;  // by name
  for (const NamedFile& file : named_files(command, compressor.folder)) {
    // An old output of the command's own is no input.
    if (file.text == compressor.encode_output) continue;
    shown.push_back(file.path);
    if (stays_inside(file.text)) {
      const fs::path name = *file.path.lexically_relative(compressor.folder).begin();
      links.emplace(name, compressor.folder / name);
    } else {
      for (std::string& word : invocation.command)
        word = replace_all(word, file.text, file.path.string());
    }
  }
  // After a build, a data file that was no source still lies beside the manifest.
  for (const fs::path& folder : {compressor.folder, compressor.source_folder.value_or("")}) {
    if (folder.empty() || folder == "/tmp" || !may_open_neighbours(program, compressor)) continue;
    shown.push_back(folder);
    std::error_code unreadable;
    for (const auto& entry : fs::directory_iterator(folder, unreadable)) {
      const fs::path name = entry.path().filename();
      const bool may_be_stale = folder != compressor.folder && is_build_leftover(entry.path());
      if (links.size() < max_links && !may_be_stale && !is_in_the_way(name, compressor))
        links.emplace(name, entry.path());
    }
  }
  for (const auto& [name, target] : links) invocation.links.push_back(target);
  return invocation;
}

}  // namespace packscore
