// The start of a command line that runs the launcher under each isolation. The launcher's own
// NAME VALUE pairs follow it.
#pragma once

#include "harness/process/layout.hpp"

namespace packscore {

// `scratch` is a real path, and has the folders tmp and work.
Strings bubblewrap_launch(const fs::path& bwrap, const View& view,
                          const std::vector<fs::path>& working_links, const fs::path& scratch);
// Throws Blocked if a placed file is not already in its place.
Strings landlock_launch(const View& view, const std::vector<fs::path>& working_links,
                        const fs::path& scratch);
// Under the isolation that this machine has, or none.
Strings isolated_launch(const View& view, const std::vector<fs::path>& working_links,
                        const fs::path& scratch);

inline void append_words(Strings& command, std::initializer_list<std::string> words) {
  command.insert(command.end(), words);
}

// The devices of the machine's graphics cards, if the view asks for them.
std::vector<fs::path> gpu_devices(const View& view);

}  // namespace packscore
