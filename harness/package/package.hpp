// Decoder packages: the zip that a score counts, and the program that is built from it.
#pragma once

#include <set>

#include "harness/manifest/compressor.hpp"
#include "harness/process/workspace.hpp"

namespace packscore {

// How decoders are weighed, for the ledger.
constexpr const char* decoder_method =
    "a zip at libdeflate's level 12; the C and C++ runtimes are free";
// A decoder package may unpack to this much.
constexpr uint64_t max_package_bytes = uint64_t(4) << 30;

// How to decode with an unpacked package.
struct Recipe {
  bool build = false;  // run `sh build` first
  Strings decode;      // runs beside links to the package's files
  Variables environment;
  bool libraries = false;  // its lib folder holds shared libraries
  bool gpu = false;
};
std::string recipe_text(const Recipe& recipe);
Recipe load_recipe(const fs::path& path);

struct DecoderPackage {
  std::string zip;
  Recipe recipe;
  bool whole = true;  // false if it holds only what packscore could find, so its size says nothing
  std::optional<std::string> note;
};

// `compressor` has been through `build_compressor`. Files that the decode command names go into the
// package, unless they are among the `originals` (canonical paths). Throws Blocked or a Failure.
DecoderPackage make_decoder_package(const Compressor& compressor,
                                    const std::set<fs::path>& originals = {});

// The size of a zip of the encoder, its libraries and the files that it names, where that is all of
// it.
std::optional<uint64_t> compressor_bytes(const Compressor& compressor);

// Unpacks and builds the package in `workspace`, where it sees only the system. It must then stay.
Invocation build_decoder(const fs::path& zip, const Recipe& recipe, Workspace& workspace);
// The same, through the cache.
Invocation cached_decoder(const DecoderPackage& package, const std::string& name);

}  // namespace packscore
