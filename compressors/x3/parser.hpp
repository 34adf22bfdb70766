#pragma once

#include <cstdint>

#include "compressors/x3/window_search.hpp"
#include "decoders/common/bytes.hpp"
#include "decoders/x3/dictionary.hpp"

namespace packscore::x3 {

// What steers the parse. The decoder needs none of it. The defaults are the paper's.
struct ParseOptions {
  uint32_t window_bytes = 8192;  // W
  uint32_t matches = 15;         // M
  uint32_t lookahead = 4;        // F1; 0 is off
  uint32_t lookahead_inner = 0;  // F2; 0 is off
  bool prefer_dictionary = false;

  bool operator==(const ParseOptions&) const = default;
};

// One fragment of the input: a hit in the dictionary, or one that has just been added to it.
struct Step {
  Match fragment;
  bool is_new = false;
};

// Cuts the input into fragments as the paper's Algorithms 1 and 2 do, growing the dictionary.
class Parser {
 public:
  Parser(ByteSpan input, const ParseOptions& options)
      : input_(input), options_(options), window_(input, options.window_bytes) {}

  [[nodiscard]] bool done() const { return position_ == input_.size(); }
  [[nodiscard]] size_t position() const { return position_; }
  [[nodiscard]] const Dictionary& dictionary() const { return dictionary_; }

  // Takes the next fragment. The parser must not be done.
  Step next();

 private:
  [[nodiscard]] uint32_t match_length_at(uint32_t offset) const;
  [[nodiscard]] bool breaks_future_match(uint32_t length) const;
  [[nodiscard]] uint32_t search_in_window(uint32_t length_to_beat) const;

  ByteSpan input_;
  ParseOptions options_;
  WindowSearch window_;
  Dictionary dictionary_;
  size_t position_ = 0;
};

}  // namespace packscore::x3
