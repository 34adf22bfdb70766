// The forward digit transform. decoders/stc/digit_runs.hpp has its rules and its inverse.
#pragma once

#include "decoders/stc/digit_runs.hpp"

namespace packscore::stc {

// The text with every digit replaced by the placeholder.
Bytes main_stream(ByteSpan text);

// The digits, as one of the paper's splits lays them out.
std::vector<Bytes> side_streams(ByteSpan text, DigitSplit split);

// The names of the components, "main" first.
std::vector<std::string> component_names(DigitSplit split);

}  // namespace packscore::stc
