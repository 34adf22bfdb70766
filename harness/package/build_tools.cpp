#include "harness/package/build_tools.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <set>

#include "harness/base/error.hpp"
#include "harness/base/places.hpp"
#include "harness/package/program.hpp"
#include "harness/process/tools.hpp"

namespace packscore {
namespace {

struct KnownTool {
  const char* name;
  const char* package;  // Debian's
};

constexpr std::array<KnownTool, 15> known_tools{{{"cc", "gcc"},
                                                 {"gcc", "gcc"},
                                                 {"c++", "g++"},
                                                 {"g++", "g++"},
                                                 {"clang", "clang"},
                                                 {"clang++", "clang"},
                                                 {"make", "make"},
                                                 {"cmake", "cmake"},
                                                 {"ninja", "ninja-build"},
                                                 {"cargo", "cargo"},
                                                 {"rustc", "rustc"},
                                                 {"javac", "default-jdk-headless"},
                                                 {"go", "golang"},
                                                 {"gfortran", "gfortran"},
                                                 {"nasm", "nasm"}}};

// These choose a tool. Flags such as CFLAGS are not taken over: they would change a result unseen.
constexpr std::array tool_variables{"CC",
                                    "CXX",
                                    "AR",
                                    "RANLIB",
                                    "JAVA_HOME",
                                    "CONDA_PREFIX",
                                    "RUSTC",
                                    "RUSTUP_HOME",
                                    "RUSTUP_TOOLCHAIN",
                                    "CARGO_HOME",
                                    "LD_LIBRARY_PATH"};

Variables build_variables(const Compressor& compressor) {
  Variables variables = compressor.environment;
  for (const char* name : tool_variables)
    if (const auto value = environment_variable(name)) variables.emplace(name, *value);
  // A command has a home of its own, in which rustup and cargo would find nothing.
  const fs::path home = environment_variable("HOME").value_or("/");
  for (const auto& [name, folder] :
       {std::pair{"RUSTUP_HOME", ".rustup"}, std::pair{"CARGO_HOME", ".cargo"}})
    if (std::error_code error; fs::is_directory(home / folder, error))
      variables.emplace(name, home / folder);
  variables.emplace("CARGO_NET_OFFLINE", "true");
  return variables;
}

std::optional<fs::path> find_tool(const std::string& name) {
  if (name.starts_with('/')) return is_file(name) ? std::optional<fs::path>(name) : std::nullopt;
  return contains(name, "/") ? std::nullopt : find_on_path(name);
}

// The words of CC or CXX, as in "ccache g++"; none if it is not set.
Strings compiler_words(const Variables& variables, const std::string& name) {
  const auto found = variables.find(name);
  if (found == variables.end() || trim(found->second).empty()) return {};
  return is_file(found->second) ? Strings{found->second} : split_command(found->second, name);
}

// "g++" for x86_64-conda-linux-gnu-g++ or g++-12.
const KnownTool* known_tool(const fs::path& program) {
  for (const std::string& part : split(program.filename().string(), '-'))
    for (const KnownTool& tool : known_tools)
      if (part == tool.name) return &tool;
  return nullptr;
}

}  // namespace

Invocation build_invocation(const Strings& step, const Compressor& compressor) {
  Invocation invocation{step, build_variables(compressor), {}, {Sight::machine, {}, {}}};
  Strings& command = invocation.command;
  const Strings compiler = step[0] == "c++"  ? compiler_words(invocation.variables, "CXX")
                           : step[0] == "cc" ? compiler_words(invocation.variables, "CC")
                                             : Strings();
  if (!compiler.empty())
    command.insert(command.erase(command.begin()), compiler.begin(), compiler.end());
  const bool local = contains(command[0], "/") && !command[0].starts_with('/');
  if (!local && !find_tool(command[0])) {
    const KnownTool* tool = known_tool(command[0]);
    throw Blocked(fmt::format("the build needs {}, which is not on PATH{}", printable(command[0]),
                              !compiler.empty() ? "; check CC and CXX"
                              : tool ? fmt::format("; install the Debian package {}", tool->package)
                                     : ""));
  }

  std::vector<fs::path>& shown = invocation.view.shown;
  shown = user_path_folders();
  for (const fs::path& tool : tools_at_hand(compressor))
    for (const fs::path& path : {tool, fs::canonical(tool)})
      if (!is_system_path(path)) shown.push_back(path);
  // A command has a /tmp of its own, in which it sees only what is shown.
  Strings words = command;
  words.push_back(compressor.folder);
  for (const auto& [name, value] : invocation.variables) words.push_back(value);
  for (const std::string& word : words) {
    const fs::path path = word.substr(std::min(word.find('/'), word.size()));
    const bool whole = word.starts_with('/') || word.starts_with('-');
    if (std::error_code error; whole && is_within(path, "/tmp") && fs::exists(path, error))
      shown.push_back(path);
  }
  return invocation;
}

std::vector<fs::path> tools_at_hand(const Compressor& compressor) {
  Strings names{"as", "ld"};
  for (const KnownTool& tool : known_tools) names.emplace_back(tool.name);
  for (const Strings& step : compressor.build) names.push_back(step[0]);
  const Variables variables = build_variables(compressor);
  for (const char* variable : {"CC", "CXX"})
    for (const std::string& word : compiler_words(variables, variable)) names.push_back(word);
  std::set<fs::path> tools;
  for (const std::string& name : names)
    if (const auto tool = find_tool(name)) tools.insert(*tool);
  return {tools.begin(), tools.end()};
}

Strings tool_versions(const std::vector<fs::path>& programs, const Compressor& compressor) {
  constexpr size_t most_bytes = 200;
  std::set<std::string> asked;
  Strings versions;
  for (const fs::path& program : programs) {
    const KnownTool* tool = known_tool(program);
    const std::string name = program.filename();
    if (!tool || !is_file(program) || !asked.insert(name).second) continue;
    const Strings question{program, name == "go" ? "version" : "--version"};
    const Outcome answer = Workspace().run(build_invocation(question, compressor), {60, {}});
    const std::string line = split(trim(answer.log), '\n')[0].substr(0, most_bytes);
    versions.push_back(printable(answer.status == Status::ok ? name + ": " + line : name));
  }
  return versions;
}

}  // namespace packscore
