// Building from sources so that nothing left over from an earlier build can stand in for them.
#pragma once

#include <memory>
#include <set>

#include "harness/manifest/compressor.hpp"
#include "harness/package/source_tree.hpp"
#include "harness/process/workspace.hpp"

namespace packscore {

struct FinishedBuild {
  std::unique_ptr<Workspace> workspace;  // in the cache; its "work" folder holds the result
  std::vector<fs::path> programs;        // of the machine, that the steps ran
  std::set<fs::path> used;               // files of the machine that the steps ran or read
};

// Runs the build steps on a copy of `files` that has no products. A product is brought in only if
// the build fails for want of it, or afterwards if the build did not make it. Throws a Failure.
FinishedBuild build_cleanly(const Compressor& compressor, const std::vector<TreeFile>& files);

}  // namespace packscore
