#include "harness/trial/needs.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <map>
#include <set>

#include "harness/base/error.hpp"
#include "harness/base/units.hpp"
#include "harness/package/closed_world.hpp"
#include "harness/package/installed.hpp"
#include "harness/package/program.hpp"

namespace packscore {
namespace {

// Python only looks at a module's source when it has a compiled copy, which is no use without it.
// A larger file that was only looked at is not worth a trial.
constexpr uint64_t most_looked_at_bytes = 4 << 20;

bool is_no_file_of_a_program(const fs::path& path) {
  return matches_any("/proc/* /sys/* /dev/* /etc/ld.so.* */__pycache__/*", path);
}

// These describe the machine or its users, so they are never published in a package.
bool is_setting(const fs::path& path) {
  return matches_any(
      "/etc/passwd* /etc/group* /etc/*shadow* /etc/sub[ug]id* /etc/sudoers* /etc/host* "
      "/etc/machine-id /etc/nsswitch.conf /etc/resolv.conf /etc/fstab /etc/mtab /etc/localtime "
      "/etc/timezone /etc/locale* /etc/default/* /etc/environment /etc/profile* /etc/*bashrc "
      "/etc/ssh/* /etc/ssl/* /etc/apt/* /etc/*-release /usr/lib/os-release /usr/lib/locale/* "
      "/usr/share/locale/* /var/log/* */.ssh/* */.gnupg/* */.aws/* */.kube/* */.docker/* "
      "*/.config/* */.git/* */.git-credentials */.gitconfig */.netrc */.npmrc */.pypirc */.env "
      "*/.*_history */.cargo/credentials*",
      path);
}

// An archive of another run is something that an encoder wrote.
bool is_kept_archive(const fs::path& path) {
  const fs::path folder = path.parent_path().parent_path();
  return folder.filename() == "archives" && is_file(folder.parent_path() / "ledger.json");
}

// The sandbox has a /tmp and a /run of its own, with only some of the machine's entries in them.
bool is_sandboxes_own(const fs::path& path, const View& view) {
  for (const char* covered : {"/tmp", "/run"}) {
    if (!is_within(path, covered)) continue;
    const fs::path top = covered / *path.lexically_relative(covered).begin();
    return std::ranges::none_of(view.shown,
                                [&](const fs::path& shown) { return is_within(shown, top); });
  }
  return false;
}

// After a link to a folder, as in /lib/gcc/../../include, ".." does not undo the name before it.
fs::path plain_path(const fs::path& path) {
  if (!contains(path.string(), "/../") || !is_file(path)) return path.lexically_normal();
  return without_dots(path.parent_path()) / path.filename();
}

// The name under which programs ask for the library that a linker knows as `link_name`.
std::optional<std::string> run_time_name(const fs::path& library, const std::string& link_name) {
  const std::string data = read_file(library);
  const size_t start = data.find('\0' + link_name + '.');
  if (start == std::string::npos) return std::nullopt;
  const std::string name = data.c_str() + start + 1;
  return contains(name, "/") ? std::nullopt : std::optional(name);
}

// The names under which a file is found on any machine, through `package_variables`.
std::vector<Need> travelling_forms(const fs::path& path, bool was_run, bool building) {
  const std::string text = path;
  const std::string name = path.filename();
  const bool library = name.starts_with("lib") && contains(name, ".so") && is_elf(path);
  // The linker's name becomes a script that points at the other, so that the bytes count once.
  if (library && building && name.ends_with(".so"))
    if (const auto real_name = run_time_name(path, name))
      return {{"lib/" + name, path, "INPUT(" + *real_name + ")"}, {"lib/" + *real_name, path}};
  if (library || (building && name.ends_with(".a"))) return {{"lib/" + name, path}};
  const std::array<std::pair<std::string, std::string>, 6> trees{
      {{"/site-packages/", "pylib/"},
       {"/dist-packages/", "pylib/"},
       {"/perl5/", "perllib/"},
       {"/site_perl/", "perllib/"},
       {"/vendor_perl/", "perllib/"},
       {"/include/", building ? "include/" : ""}}};
  for (const auto& [mark, shelf] : trees) {
    if (shelf.empty() || !contains(text, mark)) continue;
    std::string rest = text.substr(text.find(mark) + mark.size());
    // A folder for Perl's version or for the architecture is searched like its parent.
    for (std::string top; shelf != "pylib/" && contains(rest, "/"); rest.erase(0, top.size() + 1)) {
      top = rest.substr(0, rest.find('/'));
      if (!top.starts_with("5.") && !contains(top, "-linux-")) break;
    }
    return {{shelf + rest, path}};
  }
  const bool program = was_run || path.parent_path().filename() == "bin";
  if (!program) return {};
  return {{"bin/" + name, path}};
}

// Headers and modules hardly ever work without the ones that they load, and a package may have
// hundreds, so they are not tried one by one.
std::string unit_of(const std::string& name, bool building) {
  if (building && matches_any("include/* lib/*", name)) return "include";
  if (!matches_any("*.py *.pm *.so", name) || !matches_any("pylib/*/* perllib/*/*", name))
    return "";
  return name.substr(0, name.find('/', name.find('/') + 1));
}

class Collector {
 public:
  explicit Collector(const Watched& watched) : watched_(watched) {}

  Needs collect(const std::vector<Access>& accesses) {
    const Recipe& recipe = watched_.program.recipe;
    // A compiled decoder gets no interpreter for free.
    const bool script =
        !watched_.building && !freedom_to_run(recipe, watched_.installed).interpreters.empty();
    for (const Access& access : accesses)
      if (access.found && access.kind == Access::run && (script || watched_.building))
        note_tool(plain_path(access.path));
    const Recipe widened = with_needs(recipe, needs_);
    free_ = watched_.building ? freedom_to_build(widened)
                              : freedom_to_run(widened, watched_.installed).world;
    for (const Access& access : accesses)
      if (access.found && access.kind != Access::list) note_file(access);

    uint64_t bytes = 0;
    for (auto& [name, need] : files_) {
      bytes += need.fallback ? 0 : fs::file_size(need.source);
      needs_.files.push_back(std::move(need));
    }
    if (bytes > max_package_bytes)
      throw Failure(fmt::format(
          R"(the program uses files of more than {} bytes; to run it with no total, add "decoder": {{"needs": "what it is"}} to its manifest)",
          group_digits(max_package_bytes)));
    return needs_;
  }

 private:
  // Its name from the package's folder, if the command reached it there.
  [[nodiscard]] std::optional<std::string> local_name(const fs::path& path) const {
    for (const fs::path& folder : {watched_.scratch / "work", watched_.folder})
      if (is_within(path, folder)) return path.lexically_relative(folder);
    return std::nullopt;
  }

  void note_tool(const fs::path& path) {
    if (local_name(path) || is_within(path, watched_.scratch) || !is_file(path)) return;
    const auto tool = watched_.building ? as_build_tool(path) : as_interpreter(path);
    if (!tool) return;
    tools_.insert(path);
    add_new(watched_.building ? needs_.build_tools : needs_.interpreters,
            {recipe_name(*tool, path)});
  }

  void note_file(const Access& access) {
    fs::path path = plain_path(access.path);
    const auto name = local_name(path);
    if (name) {
      path = watched_.folder / *name;
      if (!is_file(path) || is_within(fs::canonical(path), fs::canonical(watched_.folder))) return;
    } else if (is_within(path, watched_.scratch) || is_sandboxes_own(path, watched_.view)) {
      return;
    }
    if (is_no_file_of_a_program(path) || !is_file(path) || tools_.contains(path)) return;
    // A build looks for many things that it can do without, but may check for its own files.
    if (access.kind == Access::look &&
        ((watched_.building && !name) || fs::file_size(path) > most_looked_at_bytes))
      return;
    if (name && (watched_.building || !is_file(watched_.installed / *name)))
      return add({*name, fs::canonical(path)});
    // What is left of the local names are links that the build made to files outside.
    if (name) {
      const bool direct = fs::is_symlink(path) && fs::read_symlink(path).is_absolute();
      path = direct ? fs::read_symlink(path) : fs::canonical(path);
    }
    if (!is_free(path)) note_outside_file(path, access.kind == Access::run);
  }

  // The compiler may itself run on libz.so.1, but a build has no libz.so to link with.
  [[nodiscard]] bool is_free(const fs::path& path) const {
    if (!free_.covers(path)) return false;
    if (!watched_.building || path.extension() != ".so" || !fs::is_symlink(path)) return true;
    return std::ranges::any_of(free_.shown, [&](const fs::path& shown) {
      return shown.filename() == path.filename() || is_within(path, shown);
    });
  }

  void note_outside_file(const fs::path& path, bool was_run) {
    std::vector<Need> forms = travelling_forms(path, was_run, watched_.building);
    for (const fs::path& folder : watched_.neighbours)
      if (forms.empty() && is_within(path, folder))
        forms.push_back({path.lexically_relative(folder), path});
    add({fixed_folder / path.relative_path(), path, {}, !forms.empty()});
    for (Need& need : forms) add(std::move(need));
  }

  void add(Need need) {
    if (watched_.program.find(need.name) || access(need.source.c_str(), R_OK) != 0) return;
    const fs::path real = fs::canonical(need.source);
    if (is_setting(need.source) || is_setting(real)) need.bar = Need::setting;
    if (watched_.is_original(real) || is_kept_archive(real)) need.bar = Need::original;
    need.unit = unit_of(need.name, watched_.building);
    const std::string name = need.name;
    // A file that was read and later run is known by then to have a form that travels.
    const auto [place, is_new] = files_.try_emplace(name, need);
    place->second.fallback |= need.fallback;
  }

  const Watched& watched_;
  FreeWorld free_;
  std::set<fs::path> tools_;
  std::map<std::string, Need> files_;
  Needs needs_;
};

}  // namespace

Needs possible_needs(const std::vector<Access>& accesses, const Watched& watched) {
  return Collector(watched).collect(accesses);
}

Needs copied_tools(const PackedProgram& program, const fs::path& folder) {
  Needs needs;
  if (program.recipe.build.empty() || program.recipe.needs) return needs;
  for (const fs::path& path : borrowed_files(freedom_to_build(program.recipe), folder)) {
    const std::string name = "copied/" + path.filename().string();
    if (!program.find(name) &&
        std::ranges::count(program.files, read_file(path), &ZipEntry::data) == 0 &&
        std::ranges::count(needs.files, name, &Need::name) == 0)
      needs.files.push_back({name, path});
  }
  return needs;
}

Strings files_missed(const std::vector<Access>& accesses, const fs::path& scratch) {
  constexpr size_t most_names = 3;
  std::set<fs::path> settled;
  for (const Access& access : accesses)
    if (access.found) settled.insert(access.path.filename());
  Strings names;
  for (auto access = accesses.rbegin(); access != accesses.rend(); ++access) {
    const fs::path& path = access->path;
    if (access->kind > Access::read || is_setting(path) || is_no_file_of_a_program(path)) continue;
    if (names.size() < most_names && settled.insert(path.filename()).second)
      names.push_back(is_within(path, scratch) ? path.filename() : path);
  }
  return names;
}

ZipEntry entry_of(const Need& need) {
  if (need.text) return {need.name, *need.text};
  return {need.name, read_file(need.source), access(need.source.c_str(), X_OK) == 0};
}

Recipe with_needs(Recipe recipe, const Needs& needs) {
  for (const Need& need : needs.files) recipe.added.push_back(need.name);
  add_new(recipe.interpreters, needs.interpreters);
  add_new(recipe.build_tools, needs.build_tools);
  return recipe;
}

PackedProgram with_needs(PackedProgram program, const Needs& needs) {
  program.recipe = with_needs(std::move(program.recipe), needs);
  for (const Need& need : needs.files) program.files.push_back(entry_of(need));
  program.sort_added();
  return program;
}

}  // namespace packscore
