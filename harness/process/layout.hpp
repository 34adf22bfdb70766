// A view, worked out into the real paths that are in it or out of it.
#pragma once

#include <map>

#include "harness/process/sandbox.hpp"

namespace packscore {

struct LayoutEntry {
  enum Kind {
    shown,
    hidden_folder,
    hidden_file,
    own,     // /tmp, /run, /dev and /proc: the command has its own, or none
    link,    // on the way to something shown
    folder,  // likewise, and left again by ".."
    placed,
  };
  Kind kind = shown;
  std::string target = {};  // a link's text, or a placed file's source
};

// By real path, so a folder comes before what is in it. The nearest entry above a path decides
// whether it is in view. No entry repeats what already holds.
using ViewLayout = std::map<std::string, LayoutEntry>;

// `working_links` are shown too where the command's own /tmp or /run would cover them.
ViewLayout lay_out(const View& view, const std::vector<fs::path>& working_links);

// Whether the machine's own file at `path` would be seen if the path had no entry.
bool shows_through(const ViewLayout& layout, const std::string& path);

}  // namespace packscore
