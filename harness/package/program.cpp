#include "harness/package/program.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <set>

#include "harness/base/error.hpp"
#include "harness/base/places.hpp"
#include "harness/process/tools.hpp"

namespace packscore {
namespace {

// A command's working folder gets a link to each of this many neighbours of its manifest.
constexpr size_t max_links = 256;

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

}  // namespace

fs::path locate_program(const std::string& name, const Compressor& compressor) {
  const std::string advice =
      compressor.package ? "; install the Debian package " + *compressor.package : "";
  if (!contains(name, "/")) {
    Strings first;
    for (const std::string& folder : compressor.search_path)
      first.push_back(compressor.folder / folder);
    if (const auto path = find_on_path(name, first)) return *path;
    throw Blocked(name + " is not on PATH" + advice);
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

bool is_interpreter(const fs::path& program) {
  constexpr std::string_view names =
      " sh bash dash zsh ksh fish busybox python pypy perl ruby node nodejs deno bun php lua luajit"
      " tclsh awk gawk mawk java mono dotnet julia Rscript guile wine wasmtime qemu env nice "
      "timeout"
      " time xargs taskset stdbuf nohup setsid setarch flock ionice chrt numactl make tar uv ld ";
  return std::ranges::any_of(
      std::array{program, fs::weakly_canonical(program)}, [&](const fs::path& path) {
        const std::string name = path.filename();
        const bool versioned =
            !contains(name, "-") || name.starts_with("qemu-") || name.starts_with("ld-");
        return versioned && listed(names, name.substr(0, name.find_first_of("0123456789.-"))) &&
               !name.ends_with(".sh");
      });
}

std::vector<fs::path> interpreter_folders(const fs::path& program) {
  const auto interpreter = is_interpreter(program) ? program : script_interpreter(program);
  if (!interpreter || !is_file(*interpreter)) return {};
  std::vector<fs::path> folders;
  // A virtual environment's program is a link into the installation that it was made from.
  for (const fs::path& path : {*interpreter, fs::canonical(*interpreter)}) {
    const fs::path folder = path.parent_path();
    const fs::path prefix = folder.parent_path();
    const bool installed = (folder.filename() == "bin" || folder.filename() == "shims") &&
                           prefix != "/tmp" &&
                           !is_within(environment_variable("HOME").value_or("/"), prefix);
    if (!is_system_path(path)) folders.push_back(installed ? prefix : path);
  }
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

Invocation encoder_invocation(const Strings& command, const Compressor& compressor) {
  Invocation invocation{
      command, compressor.environment, {}, {Sight::machine, {}, {}, compressor.gpu}};
  const fs::path program = locate_program(command[0], compressor);
  invocation.command[0] = program;
  std::vector<fs::path>& shown = invocation.view.shown;
  shown = interpreter_folders(program);
  shown.insert(shown.end(), {program, fs::canonical(program)});
  if (const auto folders = environment_variable("LD_LIBRARY_PATH"))
    invocation.variables.emplace("LD_LIBRARY_PATH", *folders);
  for (const char* variable : {"PATH", "LD_LIBRARY_PATH"})
    for (const std::string& folder : split(environment_variable(variable).value_or(""), ':'))
      if (std::error_code error; folder.starts_with('/') && fs::is_directory(folder, error))
        shown.emplace_back(folder);

  std::set<fs::path> links;
  bool local = contains(command[0], "/") && is_within(program, compressor.folder);
  for (const NamedFile& file : named_files(command, compressor.folder)) {
    shown.push_back(file.path);
    if (stays_inside(file.text)) {
      local = true;
      links.insert(compressor.folder / *file.path.lexically_relative(compressor.folder).begin());
    } else {
      for (std::string& word : invocation.command)
        word = replace_all(word, file.text, file.path.string());
    }
  }
  if (local)
    for (const auto& entry : fs::directory_iterator(compressor.folder))
      if (links.size() < max_links && compressor.folder != "/tmp") links.insert(entry.path());
  if (local) shown.push_back(compressor.folder);
  invocation.links.assign(links.begin(), links.end());
  return invocation;
}

}  // namespace packscore
