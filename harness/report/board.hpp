// Verified entries, ranked among the published records. A pure function of its arguments.
#pragma once

#include "harness/entry/entry.hpp"

namespace packscore {

struct Submission {
  std::string file;  // its base name
  std::string sha256;
  std::optional<Entry> entry;  // nothing if it was refused
  std::string fault;
  bool sheet_only = false;  // nothing was decoded: the figures are those of a score sheet
  bool outdated = false;    // a sheet that cannot be summed by today's rules, and so stands apart
  bool blocked = false;     // it is refused for want of a tool here
};

enum class BoardFormat { html, markdown, terminal };
std::string board_text(const std::vector<Submission>& submissions, BoardFormat format);

}  // namespace packscore
