// What a compressor's commands say, whether a manifest or the command line gave them.
#pragma once

#include "harness/manifest/compressor.hpp"

namespace packscore {

// Fills in a missing decode command, takes each leading NAME=value out of the commands and into
// their variables, and checks the names of files. Throws a UsageError that starts with `origin`.
void settle_commands(Compressor& compressor, const std::string& origin);

// A name for what the command runs: "gzip" for `gzip -9`, "mine" for `python mine.py`.
std::string name_of_command(const Strings& command);

// Whether the program's job is to run others, as with sh, python3 or env.
bool is_interpreter(const fs::path& program);

}  // namespace packscore
