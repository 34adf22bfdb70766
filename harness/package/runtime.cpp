// The loader and the C and C++ runtimes, and the choice of compiler, on which they depend.
#include <algorithm>

#include "harness/base/places.hpp"
#include "harness/package/elf.hpp"
#include "harness/package/installed.hpp"
#include "harness/process/sandbox.hpp"

namespace packscore {
namespace {

constexpr std::string_view c_runtimes =
    "libc.so.6 libm.so.6 libpthread.so.0 libdl.so.2 librt.so.1 libutil.so.1 libmvec.so.1";
// LLVM's libunwind.so.1 does for libc++ what libgcc_s does for libstdc++.
constexpr std::string_view compiler_runtimes =
    "libgcc_s.so.1 libstdc++.so.6 libc++.so.1 libc++abi.so.1 libunwind.so.1";

bool is_compiler_cache(const fs::path& program) {
  return matches_any("ccache sccache distcc icecc", real_path(program).filename());
}

// `variable` may hold flags, and a cache such as ccache, which a sandbox has no use for.
Strings chosen_compiler(const char* variable, const Strings& usual_names) {
  const std::string line = trim(environment_variable(variable).value_or(""));
  Strings words = line.empty() ? Strings() : split_command(line, variable);
  if (!words.empty() && is_compiler_cache(fs::path(words[0]).filename()))
    words.erase(words.begin());
  std::vector<fs::path> candidates;
  const auto look_for = [&](const std::string& name) {
    for (const fs::path& program : programs_named(name)) candidates.push_back(program);
  };
  if (words.empty()) {
    words = {""};
    for (const std::string& name : usual_names) look_for(name);
    // The system's own comes first, so that a score does not depend on the order of PATH.
    std::stable_partition(candidates.begin(), candidates.end(), [](const fs::path& program) {
      return program.parent_path() == "/usr/bin";
    });
  } else {
    look_for(contains(words[0], "/") ? fs::absolute(words[0]).string() : words[0]);
  }
  const auto compiler = std::ranges::find_if_not(candidates, is_compiler_cache);
  if (compiler == candidates.end()) return {};
  words[0] = *compiler;
  return words;
}

void show_runtimes_of(FreeWorld& world, const fs::path& loader) {
  const auto own = read_elf(loader);
  if (!own) return;
  world.show(loader);
  const std::vector<fs::path> folders = default_library_folders(loader);
  for (const std::string_view names : {c_runtimes, compiler_runtimes})
    for (const std::string& name : split(names, ' ')) {
      const auto folder = std::ranges::find_if(folders, [&](const fs::path& candidate) {
        const auto library = read_elf(candidate / name);
        return library && library->machine == own->machine;
      });
      if (folder != folders.end()) world.show(*folder / name);
    }
}

}  // namespace

const Strings& cxx_compiler() {
  static const Strings command = chosen_compiler("CXX", {"c++", "g++", "clang++"});
  return command;
}

const Strings& c_compiler() {
  static const Strings command = chosen_compiler("CC", {"cc", "gcc", "clang"});
  return command;
}

FreeWorld compiler_runtime_world(const fs::path& compiler) {
  FreeWorld world;
  const fs::path prefix = real_path(compiler).parent_path().parent_path();
  if (is_system_path(prefix) && !is_within(prefix, "/usr/local")) return world;
  for (const char* folder : {"lib64", "lib"})
    show_matching(world, prefix / folder, compiler_runtimes);
  // Conda's compilers write that folder into each program. Others leave it to the user.
  if (!world.shown.empty() && !fs::exists(prefix / "conda-meta"))
    world.variables["LD_LIBRARY_PATH"] = world.shown[0].parent_path();
  return world;
}

const FreeWorld& runtime_world() {
  static const FreeWorld runtimes = [] {
    FreeWorld world{.names = {"the loader", "libc", "libm", "libstdc++", "libgcc_s"}};
    for (const fs::path& loader :
         {system_loader(), fs::path("/lib/ld-linux.so.2"), fs::path("/lib/ld-linux-armhf.so.3")})
      show_runtimes_of(world, loader);
    show_matching(world, "/usr/lib/locale", "C.utf8 C.UTF-8");
    if (!cxx_compiler().empty()) world.add(compiler_runtime_world(cxx_compiler()[0]));
    return world;
  }();
  return runtimes;
}

}  // namespace packscore
