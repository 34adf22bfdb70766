// Labels short enough for a chart, and still different from each other.
#pragma once

#include "harness/base/text.hpp"

namespace packscore {

// Each label in about `columns` columns. What is cut is what the labels have in common, where
// that is possible; labels that would still look alike are numbered.
Strings short_labels(const Strings& labels, size_t columns);

}  // namespace packscore
