// Files named on the command line, handled as gzip and xz handle them.
#pragma once

#include "compressors/common/archive.hpp"

namespace packscore {

enum class Action { encode, decode, test, list };

struct FileRequest {
  Action action = Action::encode;
  bool to_stdout = false;
  bool force = false;
  bool remove_input = false;
  bool verbose = false;
};

// Throws a UsageError rather than fill a terminal with an archive, or wait for one to be typed.
void refuse_terminal(Action action, const std::string& input, const std::string& output);

// The line above those that `Action::list` prints.
void print_list_head();
// FILE becomes FILE.stc, and the reverse. The path "-" is a filter from stdin to stdout.
void handle_file(const Codec& codec, std::string path, const FileRequest& request,
                 const ArchiveSettings& settings);

}  // namespace packscore
