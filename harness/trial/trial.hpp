// Encoding once and decoding once, whatever asked for it.
#pragma once

#include "harness/base/hash.hpp"
#include "harness/package/closed_world.hpp"

namespace packscore {

// What one command, or one decode of a whole entry, came to.
struct Attempt {
  Outcome outcome;    // its status may also be `mismatch`
  std::string fault;  // why it is not ok
  std::shared_ptr<Workspace> workspace;
  fs::path product = {};  // the file that it made, in the workspace
  Digest digest = {};     // of a decode's product
  // Where it left a file beside its declared output: how to make that file the output.
  std::string advice = {};

  [[nodiscard]] bool ok() const { return outcome.status == Status::ok; }
  void fail(Status status, std::string cause);
};

// Where and within what limits a command runs.
struct Conditions {
  Limits limits;
  std::vector<fs::path> hidden = {};  // even where they are free
  fs::path scratch = {};              // the folder for its workspace, if not the usual one
};

// `write_input` fills the encoder's own copy, so that even without a sandbox it can harm no file.
Attempt encode_once(const Runnable& encoder, const std::function<void(File&)>& write_input,
                    const Conditions& conditions);

// Runs a command on a fresh copy of the archive, whose date and mode carry nothing from the
// encoder. `role` is for messages.
Attempt read_archive(const Runnable& reader, const fs::path& archive, const Conditions& conditions,
                     const std::string& role);

// Gives what is wrong with a decode's product, if anything.
using Judge = std::function<std::optional<std::string>(const Attempt&)>;
// The decoder is stopped as soon as it has written more than `original_bytes`.
Attempt decode_once(const Runnable& decoder, const fs::path& archive, uint64_t original_bytes,
                    const Judge& judge, Conditions conditions);

// Runs a command in the attempt's workspace, and adds what it cost and used to the attempt.
void run_step(Attempt& attempt, Invocation invocation, const Conditions& conditions,
              const std::string& role, const std::string& input = "",
              const std::string& output = "");

// Where `output` first differs from the originals, joined; nothing if it does not.
std::optional<uint64_t> first_difference(const fs::path& output,
                                         const std::vector<fs::path>& originals);

}  // namespace packscore
