#include "harness/base/places.hpp"

#include <fmt/format.h>
#include <pwd.h>
#include <sched.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cmath>

#include "harness/base/cgroup.hpp"
#include "harness/base/error.hpp"

namespace packscore {
namespace {

fs::path xdg_folder(const char* variable, const char* under_home) {
  if (const auto folder = environment_variable(variable)) return fs::absolute(*folder);
  if (const auto home = environment_variable("HOME")) return fs::absolute(*home) / under_home;
  if (const passwd* user = getpwuid(getuid())) return fs::path(user->pw_dir) / under_home;
  throw UsageError(std::string("there is no home folder; set HOME or ") + variable);
}

std::optional<std::string> fault_once_made(const fs::path& folder) {
  std::error_code error;
  fs::create_directories(folder, error);
  return error ? "cannot be made: " + error.message() : work_folder_fault(folder);
}

fs::path choose_scratch_folder() {
  const auto named = environment_variable("TMPDIR");
  Strings faults;
  const auto serves = [&](const std::string& folder, const std::optional<std::string>& fault) {
    if (fault) faults.push_back(printable(folder) + " " + *fault);
    return !fault;
  };
  const auto chosen = [&](const fs::path& folder) {
    if (named && !faults.empty())
      fmt::print(stderr, "TMPDIR: {}, so {} is used\n", faults[0], folder.string());
    return fs::canonical(folder);
  };
  if (named && serves(*named, work_folder_fault(*named))) return chosen(*named);
  for (const char* folder : {"/tmp", "/var/tmp"})
    if (named != folder && serves(folder, work_folder_fault(folder))) return chosen(folder);
  if (serves(cache_folder(), fault_once_made(cache_folder()))) return chosen(cache_folder());
  throw Blocked(fmt::format(
      "there is no place for temporary files: {}. Set TMPDIR to a folder where programs may be "
      "written and run",
      join(faults, "; ")));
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

std::optional<std::string> work_folder_fault(const fs::path& folder) {
  std::error_code error;
  if (!fs::exists(folder, error)) return error ? "cannot be entered" : "is missing";
  if (!fs::is_directory(folder, error)) return "is not a folder";
  if (!can_write_in(folder)) return "cannot be written";
  struct statvfs mount {};
  if (statvfs(folder.c_str(), &mount) == 0 && mount.f_flag & ST_NOEXEC)
    return "is on a noexec mount";
  return std::nullopt;
}

const fs::path& scratch_folder() {
  static const fs::path folder = choose_scratch_folder();
  return folder;
}

fs::path scratch_folder(const fs::path& preferred) {
  return fault_once_made(preferred) ? scratch_folder() : preferred;
}

const fs::path& usable_cache() {
  static std::optional<TempFolder> stand_in;
  static const fs::path folder = [] {
    const auto fault = fault_once_made(cache_folder());
    if (!fault) return fs::canonical(cache_folder());
    stand_in.emplace();
    fmt::print(stderr,
               "The cache {} {}, so what is built will not be kept; set PACKSCORE_CACHE to another "
               "folder\n",
               printable(cache_folder().string()), *fault);
    return stand_in->path();
  }();
  return folder;
}

fs::path writable_corpus_store() {
  std::error_code error;
  fs::create_directories(corpus_store(), error);
  if (error || !can_write_in(corpus_store()))
    throw Failure(fmt::format(
        "the corpus store {} cannot be written; set PACKSCORE_CORPORA to a folder that can",
        printable(corpus_store().string())));
  return corpus_store();
}

bool can_write_in(const fs::path& folder) {
  if (access(folder.c_str(), F_OK) != 0 && errno == ENOENT && folder.has_relative_path())
    return can_write_in(fs::absolute(folder).parent_path());
  return access((folder / ".").c_str(), W_OK | X_OK) == 0;
}

int usable_cores() {
  cpu_set_t set;
  const int cores = sched_getaffinity(0, sizeof set, &set) == 0
                        ? CPU_COUNT(&set)
                        : int(sysconf(_SC_NPROCESSORS_ONLN));
  return int(std::ceil(std::min<double>(cores, read_group_limits().cores.value_or(cores))));
}

uint64_t usable_memory_bytes() {
  const uint64_t bytes = uint64_t(sysconf(_SC_PHYS_PAGES)) * sysconf(_SC_PAGESIZE);
  return std::min(bytes, read_group_limits().memory_bytes.value_or(bytes));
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
