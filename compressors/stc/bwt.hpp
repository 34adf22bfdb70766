// The forward Burrows-Wheeler transform.
#pragma once

#include "decoders/stc/inverse_bwt.hpp"

namespace packscore::stc {

// Replaces `text`, which is not empty, by its BWT. Takes four more bytes for each byte meanwhile.
BwtRoot transform_in_place(Bytes& text);

}  // namespace packscore::stc
