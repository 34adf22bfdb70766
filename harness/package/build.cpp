#include "harness/package/build.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include "harness/base/hash.hpp"
#include "harness/base/places.hpp"
#include "harness/package/explain.hpp"
#include "harness/package/free.hpp"
#include "harness/process/tools.hpp"

namespace packscore {

const Limits build_limits{.timeout_s = 3600,
                          .memory_bytes = uint64_t(16) << 30,
                          .disk_bytes = 20'000'000'000,
                          .log_bytes = uint64_t(16) << 20};

const std::optional<std::string>& compiler_version() {
  static const auto version = []() -> std::optional<std::string> {
    Strings command = cxx_compiler();
    if (command.empty()) return std::nullopt;
    command.emplace_back("--version");
    return split(run_tool(command).output, '\n')[0];
  }();
  return version;
}

fs::path cache_entry(const std::string& key) {
  return usable_cache() / hash_text(key).sha256.substr(0, 32);
}

fs::path keep_in_cache(const Workspace& workspace, const std::string& key) {
  if (!fs::is_directory(fs::symlink_status(workspace.path("work"))))
    throw Failure("the build removed its own folder");
  fs::path folder = cache_entry(key);
  std::error_code error;
  fs::rename(workspace.path("work"), folder, error);  // another run may have got there first
  if (!fs::is_directory(folder))
    throw Failure(fmt::format("cannot write {}: {}", folder.string(), error.message()));
  return folder;
}

fs::path cached_folder(const std::string& key, const std::function<void(Workspace&)>& make) {
  if (fs::path folder = cache_entry(key); fs::is_directory(folder)) return folder;
  Workspace workspace(usable_cache());
  make(workspace);
  return keep_in_cache(workspace, key);
}

void fail_build(const Outcome& outcome, const std::string& what) {
  std::string message = explain_failure(outcome, what);
  if (outcome.log.empty()) throw Failure(message);
  // A stand-in for the cache would be gone before anyone could read the log.
  const bool lasting = usable_cache() == fs::weakly_canonical(cache_folder());
  const fs::path log = (lasting ? usable_cache() : usable_cache().parent_path()) /
                       fmt::format("build-{}.log", hash_text(outcome.log).sha256.substr(0, 12));
  write_file(log, outcome.log);
  // A ledger has no private paths, so the row's reason will keep only the file's name.
  fmt::print(stderr, "The build failed. Its whole log: {}\n", printable(log.string()));
  throw Failure(fmt::format("{}. The whole log: {}", message, log.string()));
}

}  // namespace packscore
