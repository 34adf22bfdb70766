// Building compressors and decoders in a sandbox, and keeping the results by their sources' hash.
#pragma once

#include "harness/manifest/compressor.hpp"
#include "harness/process/workspace.hpp"

namespace packscore {

// The first line of `c++ --version`, if there is a compiler.
const std::optional<std::string>& compiler_version();

// The folder of the cache that belongs to `key`. If it is not there yet, `make` fills the "work"
// folder of a workspace, which then becomes it.
fs::path cached_folder(const std::string& key, const std::function<void(Workspace&)>& make);

// Throws a Failure with the end of the log.
void run_build_step(Workspace& workspace, const Invocation& step, const std::string& what);

// Runs the manifest's build steps on a copy of its sources. The result's folder is that copy.
Compressor build_compressor(Compressor compressor);

}  // namespace packscore
