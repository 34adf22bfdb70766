// Decoding one archive, for `run` and for `verify`.
#pragma once

#include "harness/base/hash.hpp"
#include "harness/process/workspace.hpp"

namespace packscore {

// The names that commands see. They are the same for every row, so they tell a decoder nothing.
constexpr const char* input_name = "input";
constexpr const char* archive_name = "archive.bin";
constexpr const char* output_name = "output";

// Puts a fresh copy of the archive in the workspace, so that its times, mode and attributes
// carry nothing from the encoder.
Digest stage_archive(const fs::path& archive, const Workspace& workspace);
// Gives a file the one date that all inputs have, for archivers that store it.
void set_fixed_time(const File& file);

struct Decoded {
  Outcome outcome;
  std::optional<std::string> fault;  // why there is no output
  fs::path output;
  Digest digest;
};
Decoded decode_archive(const Invocation& decoder, const fs::path& archive, const Limits& limits,
                       Workspace& workspace);

// Where `output` first differs from the originals, joined; nothing if it does not.
std::optional<uint64_t> first_difference(const fs::path& output,
                                         const std::vector<fs::path>& originals);

}  // namespace packscore
