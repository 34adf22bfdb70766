// The files of a decoder that is counted as source: `decoder.source` and `decoder.tree`.
#pragma once

#include <map>

#include "harness/manifest/compressor.hpp"
#include "harness/package/zip.hpp"

namespace packscore {

struct CompiledSources {
  std::vector<ZipEntry> files;  // stripped
  std::string script;           // one line of shell that builds ./decode from them
};
// One C or C++ file is joined with what it includes. Several keep their shape, so that a header
// that they share is counted once. Throws Blocked if one is missing.
CompiledSources compiled_sources(const Compressor& compressor);

struct PlacedTree {
  std::map<fs::path, ZipEntry> files;  // by where each came from
  std::vector<Strings> build;          // the decoder's commands, with paths as in the package
  Strings decode;
};
// Throws Blocked if a tree is missing.
PlacedTree placed_tree(const Compressor& compressor);

}  // namespace packscore
