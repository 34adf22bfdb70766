#include "harness/base/places.hpp"

#include <pwd.h>
#include <unistd.h>

#include <algorithm>

#include "harness/base/error.hpp"

namespace packscore {
namespace {

fs::path xdg_folder(const char* variable, const char* under_home) {
  if (const auto folder = environment_variable(variable)) return fs::absolute(*folder);
  if (const auto home = environment_variable("HOME")) return fs::absolute(*home) / under_home;
  if (const passwd* user = getpwuid(getuid())) return fs::path(user->pw_dir) / under_home;
  throw UsageError(std::string("there is no home folder; set HOME or ") + variable);
}

}  // namespace

std::optional<std::string> environment_variable(const char* name) {
  const char* value = getenv(name);
  return value && *value ? std::optional<std::string>(value) : std::nullopt;
}

fs::path bin_folder() {
  static const fs::path folder = fs::read_symlink("/proc/self/exe").parent_path();
  return folder;
}

fs::path launcher_path() { return bin_folder().parent_path() / "libexec/packscore/launcher"; }

fs::path manifests_folder() { return bin_folder().parent_path() / "share/packscore/manifests"; }

fs::path corpus_store() {
  if (const auto folder = environment_variable("PACKSCORE_CORPORA")) return fs::absolute(*folder);
  return xdg_folder("XDG_DATA_HOME", ".local/share") / "packscore/corpora";
}

fs::path cache_folder() {
  if (const auto folder = environment_variable("PACKSCORE_CACHE")) return fs::absolute(*folder);
  return xdg_folder("XDG_CACHE_HOME", ".cache") / "packscore";
}

Strings manifest_names(const fs::path& folder) {
  Strings names;
  std::error_code missing;
  for (const auto& entry : fs::directory_iterator(folder, missing))
    if (entry.path().extension() == ".json") names.push_back(entry.path().stem());
  std::ranges::sort(names);
  return names;
}

}  // namespace packscore
