#include "harness/package/build.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include "harness/base/error.hpp"
#include "harness/base/hash.hpp"
#include "harness/base/places.hpp"
#include "harness/package/program.hpp"
#include "harness/process/tools.hpp"

namespace packscore {
namespace {

// Enough for any honest build. They stop one that would never end.
const Limits build_limits{3600, uint64_t(16) << 30};

// Without a home that can be written to, the cache lasts only as long as this process.
const fs::path& usable_cache() {
  static std::optional<TempFolder> fallback;
  static const fs::path folder = [] {
    std::error_code error;
    fs::create_directories(cache_folder(), error);
    return access(cache_folder().c_str(), W_OK) == 0 ? fs::canonical(cache_folder())
                                                     : fallback.emplace().path();
  }();
  return folder;
}

// The sources, and the other files that the commands will look for beside what is built. A program
// that is there already is left out, for it may be stale.
Strings files_to_copy(const Compressor& compressor) {
  Strings names = compressor.decoder.files.value_or(Strings());
  for (const Strings& command : {compressor.encode, compressor.decode})
    for (const NamedFile& file : named_files(command, compressor.folder))
      names.push_back(file.text);
  std::erase_if(names, [&](const std::string& name) {
    const fs::path path = compressor.folder / name;
    return !stays_inside(name) || !fs::exists(path) || (is_file(path) && is_elf(path));
  });
  names.insert(names.end(), compressor.sources.begin(), compressor.sources.end());
  return names;
}

}  // namespace

const std::optional<std::string>& compiler_version() {
  static const auto version = []() -> std::optional<std::string> {
    const auto compiler = find_on_path("c++", {"/usr/bin"});
    if (!compiler) return std::nullopt;
    return split(run_tool({*compiler, "--version"}).output, '\n')[0];
  }();
  return version;
}

fs::path cached_folder(const std::string& key, const std::function<void(Workspace&)>& make) {
  fs::path folder = usable_cache() / hash_text(key).sha256.substr(0, 32);
  if (fs::is_directory(folder)) return folder;
  Workspace workspace(usable_cache());
  make(workspace);
  if (!fs::is_directory(fs::symlink_status(workspace.path("work"))))
    throw Failure("the build removed its own folder");
  std::error_code error;
  fs::rename(workspace.path("work"), folder, error);  // another run may have got there first
  if (!fs::is_directory(folder))
    throw Failure(fmt::format("cannot write {}: {}", folder.string(), error.message()));
  return folder;
}

void run_build_step(Workspace& workspace, const Invocation& step, const std::string& what) {
  const Outcome outcome = workspace.run(step, build_limits);
  if (outcome.status != Status::ok) throw Failure(outcome.describe(what));
}

Compressor build_compressor(Compressor compressor) {
  if (compressor.build.empty()) return compressor;
  const std::vector<fs::path> sources = listed_files(files_to_copy(compressor), compressor.folder);
  // A decoder's source is joined from where it lies, unless the build generates it.
  if (DecoderSpec& decoder = compressor.decoder;
      decoder.source && is_file(compressor.folder / *decoder.source)) {
    decoder.source = compressor.folder / *decoder.source;
    for (std::string& folder : decoder.include) folder = compressor.folder / folder;
  }
  Strings key{"compressor", compiler_version().value_or("")};
  for (const Strings& step : compressor.build) key.push_back(shell_line(step));
  for (const auto& [name, value] : compressor.environment) key.push_back(name + "=" + value);
  for (const fs::path& source : sources) {
    if (!is_within(source, compressor.folder))
      throw UsageError(fmt::format("{}: the source {} lies outside the manifest's folder",
                                   compressor.name, source.string()));
    key.push_back(hash_file(source).sha256 + source.lexically_relative(compressor.folder).string());
  }
  compressor.folder = cached_folder(join(key, "\n"), [&](Workspace& workspace) {
    fmt::print(stderr, "Building {}\n", printable(compressor.name));
    for (const fs::path& source : sources) {
      const fs::path copy = workspace.path("work") / source.lexically_relative(compressor.folder);
      fs::create_directories(copy.parent_path());
      fs::copy_file(source, copy);
    }
    for (const Strings& step : compressor.build) {
      Invocation invocation{step, compressor.environment, {}, {Sight::machine, {}, {}}};
      if (!contains(step[0], "/") && !find_on_path(step[0]))
        throw Blocked(fmt::format("the build needs {}, which is not on PATH", step[0]));
      run_build_step(workspace, invocation, fmt::format("the build step `{}`", shell_line(step)));
    }
  });
  return compressor;
}

}  // namespace packscore
