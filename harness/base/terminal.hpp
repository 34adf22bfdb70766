// A line of progress that is drawn again in its place.
#pragma once

#include <cstddef>

namespace packscore {

constexpr const char* clear_line = "\r\033[K";

// Whether stderr is a terminal that understands `clear_line`. With TERM=dumb it does not.
bool can_redraw_progress();
size_t terminal_columns();

}  // namespace packscore
