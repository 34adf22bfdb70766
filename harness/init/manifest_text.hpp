// A first manifest, with comments for the person who will edit it.
#pragma once

#include "harness/manifest/compressor.hpp"

namespace packscore {

// `works` tells whether the commands made a round trip, and `help` is what the program says of
// itself. The manifest names the compressor's folder if that is not empty.
std::string manifest_text(const Compressor& compressor, bool works, const std::string& help);

}  // namespace packscore
