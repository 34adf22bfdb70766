// What a compressor supplies to get the shared command line and archive framing.
#pragma once

#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "decoders/common/container.hpp"

namespace packscore {

// A wrong call: exit status 2. Every other exception gives 1.
struct UsageError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

struct Option {
  std::string name;        // such as "--window"
  std::string value_name;  // such as "SIZE"; empty for a switch
  std::string help;
  std::function<void(const std::string& value)> set;  // throws UsageError for a bad value
  bool also_for_decode = false;                       // only for what cannot change the output
};

// Parsers for `Option::set`. A size is a number with an optional unit: 8KiB, 800 MB, 0.8g.
uint64_t parse_integer(const std::string& text, uint64_t least, uint64_t most);
uint64_t parse_size(const std::string& text, uint64_t least, uint64_t most);

struct BlockContext {
  int threads = 1;
  // Reports how much of this block is done, and the payload bytes so far (0 where unknown).
  // It takes a lock, so call it every few kilobytes at most. Any thread may call it.
  std::function<void(uint64_t raw_done, uint64_t coded_bytes)> progress = [](uint64_t, uint64_t) {};
};

struct Component {
  std::string name;
  uint64_t raw_bytes = 0;
  uint64_t bytes = 0;
  std::vector<std::pair<std::string, uint64_t>> counts = {};  // more JSON fields; blocks add up
};

// What `inspect` shows of a block. Payload bytes that are in no component count as header.
struct BlockReport {
  std::vector<Component> components;
  std::vector<std::pair<std::string, std::string>> facts = {};  // name, and a value as JSON text
};

// How the chosen preset's blocks are put into an archive.
struct Framing {
  // A published method keeps format version 1, which has no filters, and so its very bytes.
  bool published = false;
  bool filter_samples = true;
  uint64_t largest_block_bytes = max_block_bytes;
  // The archive is one block's payload and nothing else, so the payload must hold its own length.
  // The block may then be empty, and `decode_block` is given 0 for its length.
  bool bare = false;
};

class Codec {
 public:
  virtual ~Codec() = default;

  [[nodiscard]] virtual Format format() const = 0;
  [[nodiscard]] virtual std::string description() const = 0;
  // The first is used when none is named.
  [[nodiscard]] virtual std::vector<std::string> presets() const = 0;
  // Called before any `Option::set`, so options refine the preset.
  virtual void use_preset(const std::string& preset) = 0;
  virtual std::vector<Option> options() { return {}; }
  [[nodiscard]] virtual Framing framing() const { return {}; }
  // Whether blocks may be coded side by side, by concurrent calls of the two functions below.
  [[nodiscard]] virtual bool parallel_blocks() const { return false; }

  // `raw` is never empty. A payload that is not smaller than it is dropped, and `raw` stored.
  [[nodiscard]] virtual Bytes encode_block(ByteSpan raw, const BlockContext& context) const = 0;
  [[nodiscard]] virtual Bytes decode_block(ByteSpan payload, size_t raw_bytes,
                                           const BlockContext& context) const = 0;
  [[nodiscard]] virtual BlockReport inspect_block(ByteSpan payload, size_t raw_bytes) const = 0;
};

// The whole of a compressor's `main`.
int run_command_line(int argc, char** argv, Codec& codec);

}  // namespace packscore
