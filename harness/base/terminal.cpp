#include "harness/base/terminal.hpp"

#include <sys/ioctl.h>
#include <unistd.h>

#include "harness/base/places.hpp"

namespace packscore {

bool can_redraw_progress() {
  return isatty(STDERR_FILENO) && environment_variable("TERM") != "dumb";
}

size_t terminal_columns() {
  constexpr size_t usual_columns = 80;
  winsize size{};
  const bool known = ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0;
  return known ? size.ws_col : usual_columns;
}

}  // namespace packscore
