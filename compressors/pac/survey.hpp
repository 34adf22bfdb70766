// The encoder's look at a block, from which it chooses the settings that no option fixes.
#pragma once

#include <optional>

#include "decoders/pac/settings.hpp"

namespace packscore::pac {

// In the order of `presets`. `standard` is the preset `default`, and `first_standard` what that was
// in format version 1.
enum class Level { paper, first_standard, best, standard };

// What the command line asks for.
struct Request {
  Level level = Level::standard;
  std::optional<int> lanes;
  int switches = 0;  // such as `no_feature_cache`
};

// `raw` must not be empty.
Settings choose_settings(ByteSpan raw, const Request& request);

}  // namespace packscore::pac
