// The one function that adds up a contest's terms, for runs and for entries alike.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "harness/base/hash.hpp"
#include "harness/score/terms.hpp"

namespace packscore {

// Under rules that count no options, a decode command may be this long for nothing. That is room
// for any usual switches. More is counted, or the data could travel in the command.
constexpr uint64_t free_option_bytes = 100;

struct ListedFile {
  std::string name;
  Digest digest;
  bool operator==(const ListedFile&) const = default;
};

// What a program's files weigh unzipped. Their names have the same allowance as options.
uint64_t raw_bytes_of(const std::vector<ListedFile>& files);
// Whether there are `files`, and each has the very bytes of one of `others`.
bool all_among(const std::vector<ListedFile>& files, const std::vector<ListedFile>& others);

// All that any rules count.
struct Sizes {
  uint64_t archives = 0;
  uint64_t archive_bytes = 0;
  uint64_t name_letters = 0;  // of all the archives' names
  uint64_t index_bytes = 0;   // what it takes to cut a solid archive into its files
  uint64_t decoder_bytes = 0;
  uint64_t compressor_bytes = 0;
  uint64_t option_bytes = 0;  // of both commands
  uint64_t decode_option_bytes = 0;
  // Unzipped, for rules that count executables so. Source has no such size.
  std::optional<uint64_t> raw_decoder_bytes = {};
  std::optional<uint64_t> raw_compressor_bytes = {};
  bool decoder_is_compressor = false;
};

// Every term of a sum. One that the rules do not count is 0.
struct Terms {
  uint64_t archive_bytes = 0;
  uint64_t decoder_bytes = 0;
  uint64_t repeated_decoder_bytes = 0;
  uint64_t compressor_bytes = 0;
  uint64_t name_bytes = 0;
  uint64_t length_bytes = 0;
  uint64_t option_bytes = 0;
  bool operator==(const Terms&) const = default;
};

struct Term {
  const char* name;
  uint64_t Terms::*bytes;
};
inline constexpr std::array all_terms{
    Term{"data files", &Terms::archive_bytes},
    Term{"decoder", &Terms::decoder_bytes},
    Term{"decoder, counted again", &Terms::repeated_decoder_bytes},
    Term{"compressor", &Terms::compressor_bytes},
    Term{"names of the files", &Terms::name_bytes},
    Term{"lengths of the files", &Terms::length_bytes},
    Term{"command-line options", &Terms::option_bytes}};

Terms count_terms(const ScoringTerms& rules, const Sizes& sizes);
uint64_t total_of(const Terms& terms);

}  // namespace packscore
