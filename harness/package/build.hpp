// Building compressors and decoders in a sandbox, and keeping the results by their sources' hash.
#pragma once

#include "harness/base/error.hpp"
#include "harness/manifest/compressor.hpp"
#include "harness/process/workspace.hpp"

namespace packscore {

// Enough for any honest build. They stop one that would never end.
extern const Limits build_limits;

// The first line of `$CXX --version`, or else of `c++ --version`, if there is a compiler.
const std::optional<std::string>& compiler_version();

// The place in the cache that belongs to `key`, whether or not it exists.
fs::path cache_entry(const std::string& key);
// Makes the "work" folder of a workspace, which must lie in the cache, the entry of `key`.
fs::path keep_in_cache(const Workspace& workspace, const std::string& key);
// The entry of `key`. If it is not there yet, `make` fills the "work" folder of a workspace, which
// then becomes it.
fs::path cached_folder(const std::string& key, const std::function<void(Workspace&)>& make);

// Keeps the step's whole log in a file, prints that file's path, and throws a Failure with the
// first real error and the likely next step.
[[noreturn]] void fail_build(const Outcome& outcome, const std::string& what);

// Runs the manifest's build steps on a copy of its sources. The result's folder is that copy.
Compressor build_compressor(Compressor compressor);

}  // namespace packscore
