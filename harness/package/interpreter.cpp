// Which programs are free interpreters, and where each keeps its standard library.
#include <algorithm>
#include <array>

#include "harness/base/hash.hpp"
#include "harness/package/installed.hpp"

namespace packscore {
namespace {

// An interpreter proves itself by running a small program in its language. That prints "self" with
// the file of the running process, which gives a wrapper away, and "library" with each part of the
// standard library.
struct Language {
  std::string_view names;  // without versions; the first is the usual one
  Strings question;
  void (*refine)(FreeTool& tool, const std::string& answer);
};

constexpr const char* shell_question = R"([ /proc/$$/exe -ef "$0" ] && echo "self $0")";
constexpr const char* python_question = R"(import os, sys
print("self " + os.readlink("/proc/self/exe"))
print("version %d" % sys.version_info[0])
print("modules " + " ".join(getattr(sys, "stdlib_module_names", [])))
print("library " + os.path.dirname(os.__file__))
for folder in sys.path:
    if folder.endswith("lib-dynload"): print("library " + folder))";
constexpr const char* perl_question = R"(use Config; print "self $^X\n";
print "library $_\n" for @Config{"privlibexp", "archlibexp"}, grep /perl-base$/, @INC)";
constexpr const char* ruby_question = R"ruby(puts "self " + File.readlink("/proc/self/exe")
gems = $LOADED_FEATURES.grep(/\/rubygems\.rb$/).flat_map { |file| [file, file.chomp(".rb")] }
(RbConfig::CONFIG.values_at("rubylibdir", "rubyarchdir") + gems).each { |x| puts "library " + x })ruby";
constexpr const char* node_question = R"(console.log("self " + process.execPath))";
constexpr const char* lua_question =
    R"(local function size(path) return io.open(path):seek("end") end
if size("/proc/self/exe") == size("{program}") then print("self {program}") end)";

// More than any tool writes into a virtual environment's settings.
constexpr uint64_t max_venv_settings_bytes = 1024;

void refine_nothing(FreeTool&, const std::string&) {}

// Python's library folder also holds tests, installers and whatever a user has put there. Only
// code is free, and only in the modules that Python lists as its own, which it does from 3.10.
void refine_python(FreeTool& tool, const std::string& answer) {
  const std::string usual_name = "python" + labelled(answer, "version").at(0);
  if (tool.name == "python") tool.name = usual_name;
  for (const std::string& name : {usual_name, std::string("python")})
    if (same_file(tool.program.parent_path() / name, tool.program))
      show_program(tool.world, tool.program.parent_path() / name);
  const fs::path library = without_dots(labelled(answer, "library").at(0));
  const Strings modules = split(labelled(answer, "modules").at(0), ' ');
  walk_folder(library, [&](const fs::directory_entry& entry) {
    const std::string name = entry.path().filename();
    bool is_free = matches_any("*.py *.py[co] *.so", name);
    if (std::error_code error; entry.is_directory(error))
      is_free = !matches_any("*-packages test tests idlelib ensurepip config-* scripts", name);
    if (is_free && modules.size() > 1 && entry.path().parent_path() == library)
      is_free = std::ranges::count(modules, name.substr(0, name.find('.'))) > 0 ||
                matches_any("__pycache__ lib-dynload _sysconfigdata*", name);
    if (!is_free) tool.world.hide(entry);
    return is_free;
  });
}

void refine_perl(FreeTool& tool, const std::string& answer) {
  for (const fs::path library : labelled(answer, "library"))
    for (const char* part : {"CORE", "pod", "site_perl", "vendor_perl"})
      tool.world.hide(library / part);
}

void refine_node(FreeTool& tool, const std::string&) {
  // It would stop where it is denied OpenSSL's settings.
  tool.world.variables["OPENSSL_CONF"] = "/dev/null";
  // Debian builds it as a library, and keeps these built-in modules apart.
  const auto is_libnode = [](const fs::path& file) { return file.stem().stem() == "libnode"; };
  if (std::ranges::any_of(tool.world.shown, is_libnode))
    show_matching(tool.world, "/usr/share/nodejs",
                  "acorn/dist/acorn.js acorn-walk/dist/walk.js cjs-module-lexer/lexer.js "
                  "cjs-module-lexer/dist/lexer.js undici/undici-fetch.js "
                  "minimatch/dist/cjs/index.bundle.js");
}

void refine_java(FreeTool& tool, const std::string& answer) {
  const fs::path home = labelled(answer, "java.home =").at(0);
  show_matching(tool.world, home, "lib conf release");
  tool.world.hide(home / "lib/src.zip");
  for (const char* part : {"lib", "conf"})
    walk_folder(home / part, [&](const fs::directory_entry& entry) {
      const std::string name = entry.path().filename();
      if (matches_any("libjvm.so libjava.so libjimage.so libzip.so libnio.so libnet.so", name))
        show_linked(tool.world, entry);
      // Distributions move its settings to /etc, and leave links.
      if (entry.is_symlink() &&
          matches_any("*.cfg java.security *.policy logging.* net.* tzdb.dat", name))
        tool.world.show(entry);
      return true;
    });
}

const Language* language_of(const std::string& name) {
  static const std::array<Language, 7> languages{{
      {"sh dash bash zsh ksh mksh", {"-c", shell_question, "{program}"}, refine_nothing},
      {"python pypy", {"-ESc", python_question}, refine_python},
      {"perl", {"-e", perl_question}, refine_perl},
      {"ruby", {"-e", ruby_question}, refine_nothing},
      {"node nodejs", {"-e", node_question}, refine_node},
      {"lua luajit", {"-e", lua_question}, refine_nothing},
      {"java", {"-XshowSettings:properties", "-version"}, refine_java},
  }};
  // The letters mark builds of Python: python3.7m, python3.13t.
  const bool lettered = matches_any("python3.*[0-9][mt]", name);
  const std::string plain = without_version(lettered ? name.substr(0, name.size() - 1) : name);
  for (const Language& language : languages)
    if (matches_any(language.names, plain)) return &language;
  return nullptr;
}

bool answered_by(const fs::path& program, const std::string& answer) {
  Strings selves = labelled(answer, "self");
  for (const std::string& home : labelled(answer, "java.home ="))
    selves.push_back(home + "/bin/java");
  return selves.size() == 1 && same_file(selves[0], program);
}

// A shell with the file tools built in.
bool is_toolbox(const fs::path& shell) {
  const std::string bytes = read_file(shell);
  return contains(bytes, "BusyBox v") || contains(bytes, "Toybox ");
}

std::optional<FreeTool> installed_interpreter(const fs::path& program) {
  const fs::path real = real_path(program);
  const Language* language = language_of(real.filename());
  if (!language || !is_installed(program)) return std::nullopt;
  if (language->names.starts_with("sh ") && is_toolbox(real)) return std::nullopt;
  Strings command{real};
  for (const std::string& word : language->question)
    command.push_back(replace_all(word, "{program}", real.string()));
  const auto answer = ask_about(real, command);
  if (!answer || !answered_by(real, *answer)) return std::nullopt;

  const bool well_named = language_of(program.filename()) == language;
  FreeTool tool{(well_named ? program : real).filename(), program, {}};
  show_program(tool.world, program);
  if (!well_named) show_program(tool.world, real);
  show_program(tool.world, "/usr/bin/env");
  for (const std::string& part : labelled(*answer, "library")) tool.world.show(without_dots(part));
  language->refine(tool, *answer);
  tool.world.names = {tool.name};
  return tool;
}

// The Python that a virtual environment was made from. Its own is a link to that, or a copy.
std::optional<FreeTool> base_of_venv(const fs::path& program, const std::string& settings) {
  for (const fs::path home : labelled(settings, "home ="))
    for (const fs::path& base : folder_entries(home))
      if (base.filename().string().starts_with("python3.") && language_of(base.filename()) &&
          is_file(base) && (same_file(base, program) || hash_file(base) == hash_file(program)))
        return installed_interpreter(base);
  return installed_interpreter(real_path(program));
}

bool only_venv_settings(const std::string& settings) {
  return std::ranges::all_of(split(trim(settings), '\n'), [](const std::string& line) {
    return matches_any(
        "home include-system-site-packages version* executable command prompt "
        "implementation virtualenv uv base-* relocatable seed",
        trim(line.substr(0, line.find('='))));
  });
}

std::optional<FreeTool> venv_interpreter(const fs::path& program, const fs::path& settings_file) {
  const bool small = fs::file_size(settings_file) <= max_venv_settings_bytes;
  const std::string settings = small ? read_file(settings_file) : "";
  const auto base = base_of_venv(program, settings);
  if (!base) return std::nullopt;
  FreeTool tool{program.filename() == "python" ? "python3" : program.filename(), program, {}};
  show_program(tool.world, program);
  for (const char* name : {"python", "python3"})
    if (const fs::path twin = program.parent_path() / name;
        is_file(twin) && (same_file(twin, program) || hash_file(twin) == hash_file(program)))
      tool.world.show(twin);
  if (small && only_venv_settings(settings)) tool.world.show(settings_file);
  tool.world.add(base->world);
  tool.world.names = {tool.name};
  return tool;
}

}  // namespace

std::optional<FreeTool> as_interpreter(const fs::path& program) {
  if (!language_of(program.filename()) && !language_of(real_path(program).filename()))
    return std::nullopt;
  static Memo<std::optional<FreeTool>> known;
  const fs::path asked = without_dots(fs::absolute(program).parent_path()) / program.filename();
  return known.get(asked, [&] {
    const fs::path started = behind_shim(asked);
    const fs::path settings = started.parent_path().parent_path() / "pyvenv.cfg";
    const bool in_venv = started.filename().string().starts_with("python") && is_file(settings);
    return in_venv && is_file(started) ? venv_interpreter(started, settings)
                                       : installed_interpreter(started);
  });
}

std::optional<FreeTool> find_interpreter(const std::string& name) {
  if (contains(name, "/") || !language_of(name)) return std::nullopt;
  for (const fs::path& program : programs_named(name))
    if (auto tool = as_interpreter(program)) return tool;
  return std::nullopt;
}

}  // namespace packscore
