#include "harness/package/installed.hpp"

#include <fmt/format.h>
#include <fnmatch.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>

#include "harness/base/hash.hpp"
#include "harness/base/places.hpp"
#include "harness/package/elf.hpp"
#include "harness/process/workspace.hpp"

namespace packscore {
namespace {

// A JVM on a busy machine answers well within this.
constexpr double answer_timeout_s = 60;

Strings user_path() {
  Strings folders = split(environment_variable("PATH").value_or(""), ':');
  std::erase_if(folders, [](const std::string& folder) { return !folder.starts_with('/'); });
  return folders;
}

std::optional<std::string> answer_of(const fs::path& subject, const Strings& command,
                                     Variables variables = {}) {
  if (const auto folders = environment_variable("LD_LIBRARY_PATH"))
    variables.emplace("LD_LIBRARY_PATH", *folders);
  Invocation invocation{command, variables, {}, {Sight::machine, {subject, real_path(subject)}}};
  const Outcome outcome = Workspace().run(invocation, {answer_timeout_s});
  return outcome.status == Status::ok ? std::optional(outcome.log) : std::nullopt;
}

// The version manager that a shim belongs to. Each of them has a `which` command.
std::optional<fs::path> manager_of(const fs::path& program) {
  const fs::path folder = program.parent_path();
  if (same_file(program, folder / "rustup")) return folder / "rustup";
  if (real_path(program).filename() == "rustup") return real_path(program);
  if (folder.filename() != "shims") return std::nullopt;
  const fs::path root = folder.parent_path();
  for (const char* name : {"pyenv", "rbenv", "plenv", "nodenv", "jenv", "goenv", "asdf", "mise"}) {
    if (is_file(root / "bin" / name)) return root / "bin" / name;
    if (!contains(root.filename().string(), name)) continue;
    if (const auto found = programs_named(name); !found.empty()) return found[0];
  }
  return std::nullopt;
}

// What tells a version manager which version the user has chosen.
Variables manager_variables() {
  Variables variables{{"PYENV_DIR", fs::current_path()}, {"RUSTUP_AUTO_INSTALL", "0"}};
  if (is_within(variables["PYENV_DIR"], "/tmp")) variables.erase("PYENV_DIR");  // out of its sight
  for (char** entry = environ; *entry; ++entry) {
    const std::string text = *entry;
    const std::string name = text.substr(0, text.find('='));
    if (matches_any("HOME *ENV_ROOT *ENV_VERSION ASDF_* MISE_* RUSTUP_* CARGO_HOME XDG_*", name))
      variables.emplace(name, environment_variable(name.c_str()).value_or(""));
  }
  return variables;
}

}  // namespace

fs::path real_path(const fs::path& path) {
  std::error_code error;
  const fs::path real = fs::canonical(path, error);
  return error ? path : real;
}

bool same_file(const fs::path& one, const fs::path& other) {
  std::error_code error;
  return fs::equivalent(one, other, error);
}

fs::path without_dots(const fs::path& path) {
  fs::path plain = path.lexically_normal();
  if (!plain.has_filename()) plain = plain.parent_path();
  return same_file(plain, path) ? plain : real_path(path);
}

std::vector<fs::path> folder_entries(const fs::path& folder) {
  std::error_code error;
  std::vector<fs::path> entries(fs::directory_iterator(folder, error), {});
  std::ranges::sort(entries);
  return entries;
}

bool matches_any(std::string_view patterns, const std::string& name) {
  return std::ranges::any_of(split(patterns, ' '), [&](const std::string& pattern) {
    return fnmatch(pattern.c_str(), name.c_str(), 0) == 0;
  });
}

std::string without_version(const std::string& name) {
  return name.substr(0, name.find_last_not_of("0123456789.-") + 1);
}

std::vector<fs::path> programs_named(const std::string& name) {
  Strings folders = user_path();
  folders.insert(folders.end(), {"/usr/bin", "/bin"});
  std::vector<fs::path> programs;
  for (const std::string& folder : folders) {
    const fs::path program = (fs::path(folder) / name).lexically_normal();
    if (is_file(program) && access(program.c_str(), X_OK) == 0 &&
        std::ranges::count(programs, program) == 0)
      programs.push_back(program);
  }
  return programs;
}

bool is_installed(const fs::path& program) {
  const fs::path real = real_path(program);
  const auto elf = read_elf(real);
  if (!elf) return false;
  if (is_system_path(real)) return true;
  const fs::path folder = real.parent_path();
  if (elf->trailing_bytes > 0 || folder.filename() != "bin") return false;
  // What conda, and the makers of each language, put beside the folder of programs.
  for (const char* mark : {"conda-meta", "lib/perl5", "lib/ruby", "lib/lua", "include/node",
                           "lib/modules", "lib/rustlib", "lib/gcc", "lib/clang", "pkg/tool"})
    if (std::error_code error; fs::exists(folder.parent_path() / mark, error)) return true;
  for (const fs::path& entry : folder_entries(folder.parent_path() / "lib"))
    if (is_file(entry / "os.py")) return true;
  return std::ranges::any_of(programs_named(program.filename()),
                             [&](const fs::path& found) { return same_file(found, real); });
}

std::optional<fs::path> program_home(const fs::path& program) {
  const fs::path real = real_path(program);
  if (!is_file(real) || (is_system_path(real) && !is_within(real, "/usr/local")))
    return std::nullopt;
  const fs::path folder = real.parent_path();
  if (folder.filename() != "bin" || folder == "/tmp/bin") return folder;
  // In a compiled program, other paths that climb are those of its sources and libraries. A
  // compiler may cut a text into pieces of eight bytes.
  const Strings marks =
      read_elf(real) ? Strings{"../sha", "../libe", "../etc", "../dat"} : Strings{"/..", "../"};
  if (!folder_entries(folder / "../share" / real.filename()).empty()) return folder.parent_path();
  const std::string bytes = read_file(real);
  const bool climbs = std::ranges::any_of(marks, [&](auto& mark) { return contains(bytes, mark); });
  return climbs ? folder.parent_path() : folder;
}

fs::path behind_shim(const fs::path& program) {
  const auto manager = manager_of(program);
  if (!manager) return program;
  static Memo<fs::path> known;
  return known.get(program, [&] {
    const auto answer =
        answer_of(*manager, {*manager, "which", program.filename()}, manager_variables());
    const fs::path real = answer ? split("\n" + trim(*answer), '\n').back() : "";
    return real.is_absolute() && is_file(real) ? real : program;
  });
}

std::optional<std::string> ask_about(const fs::path& subject, const Strings& command) {
  struct stat status {};
  if (stat(subject.c_str(), &status) != 0) return std::nullopt;
  const std::string key =
      fmt::format("{}\n{}\n{} {} {}.{}", shell_line(command), real_path(subject).string(),
                  status.st_ino, status.st_size, status.st_ctim.tv_sec, status.st_ctim.tv_nsec);
  const fs::path kept = cache_folder() / "answers" / hash_text(key).sha256.substr(0, 32);
  if (is_file(kept) && access(kept.c_str(), R_OK) == 0) return read_file(kept);
  auto answer = answer_of(subject, command);
  std::error_code error;
  fs::create_directories(kept.parent_path(), error);
  if (answer && access(kept.parent_path().c_str(), W_OK) == 0) write_file(kept, *answer);
  return answer;
}

Strings labelled(const std::string& answer, std::string_view label) {
  Strings values;
  for (const std::string& line : split(answer, '\n'))
    if (const std::string text = trim(line); text.starts_with(label))
      values.push_back(trim(text.substr(label.size())));
  return values;
}

void show_linked(FreeWorld& world, const fs::path& file) {
  world.show(file);
  for (const LinkedLibrary& library : linked_libraries(file)) {
    world.show(library.path);
    if (library.off_path)
      world.add({.variables = {{"LD_LIBRARY_PATH", library.path.parent_path()}}});
  }
}

void show_program(FreeWorld& world, const fs::path& program) {
  show_linked(world, program);
  world.add({.path = {program.parent_path()}});
  // Scripts spell the system's programs both ways.
  for (const fs::path folder : {"/usr/bin", "/bin"})
    if (same_file(folder / program.filename(), program)) world.show(folder / program.filename());
}

void show_matching(FreeWorld& world, const fs::path& folder, std::string_view patterns) {
  const std::vector<fs::path> entries = folder_entries(folder);
  for (const std::string& pattern : split(patterns, ' ')) {
    if (pattern.find_first_of("*?[") == std::string::npos) {
      world.show(folder / pattern);
      continue;
    }
    for (const fs::path& entry : entries)
      if (fnmatch(pattern.c_str(), entry.filename().c_str(), 0) == 0) world.show(entry);
  }
}

void walk_folder(const fs::path& folder,
                 const std::function<bool(const fs::directory_entry&)>& enter) {
  std::error_code error;
  for (const auto& entry : fs::directory_iterator(folder, error))
    if (enter(entry) && !entry.is_symlink() && entry.is_directory()) walk_folder(entry, enter);
}

}  // namespace packscore
