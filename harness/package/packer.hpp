// The packer, which makes a decoder's source small so that its author need not. docs/packer.md
// says what it does.
#pragma once

#include <string>

#include "harness/manifest/compressor.hpp"

namespace packscore {

// The package's decode.cpp, from the decoder's joined source. That is squeezed only if the manifest
// asks, and stays as it is where the packer cannot follow it. Throws a UsageError.
std::string packed_source(const std::string& joined, const Compressor& compressor);

// The compressor with a decoder that leaves out no preset's code and no message.
Compressor for_every_preset(Compressor compressor);

// `source` is one file that includes only system headers. Throws UnclearCode.
std::string pack_source(const std::string& source, const PackSpec& spec, const std::string& preset);

}  // namespace packscore
