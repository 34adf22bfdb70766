// The user's own compilers and build tools, as a compressor's build gets them.
#pragma once

#include "harness/manifest/compressor.hpp"
#include "harness/process/workspace.hpp"

namespace packscore {

// A step of the compressor's build, with the variables and the folders that the user's toolchains
// need. Throws Blocked if its program is not installed.
Invocation build_invocation(const Strings& step, const Compressor& compressor);

// Where the usual tools of a build are now, and those that the steps name.
std::vector<fs::path> tools_at_hand(const Compressor& compressor);

// "g++: g++ (Debian 12.2.0) 12.2.0" for each compiler or build tool among `programs`.
Strings tool_versions(const std::vector<fs::path>& programs, const Compressor& compressor);

}  // namespace packscore
