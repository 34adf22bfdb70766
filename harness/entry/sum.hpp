// An entry's score, from its files' sizes and its commands.
#pragma once

#include <array>

#include "harness/entry/sheet.hpp"
#include "harness/score/rules.hpp"

namespace packscore {

// Under rules that count no options, a decode command may be this long for nothing. That is room
// for any usual switches. More is counted, or the data could travel in the command.
constexpr uint64_t free_option_bytes = 100;

struct Term {
  const char* name;
  uint64_t Terms::*bytes;
};
inline constexpr std::array all_terms{
    Term{"data files", &Terms::archive_bytes},
    Term{"decoder", &Terms::decoder_bytes},
    Term{"decoder, counted again", &Terms::repeated_decoder_bytes},
    Term{"compressor", &Terms::compressor_bytes},
    Term{"names of the data files", &Terms::name_bytes},
    Term{"lengths of the data files", &Terms::length_bytes},
    Term{"command-line options", &Terms::option_bytes}};

// Reads only the sheet's files and commands.
Terms count_terms(const Rules& rules, const Sheet& sheet);
uint64_t total_of(const Terms& terms);
// Nothing unless the corpus is the contest's own and a record is listed.
std::optional<RecordGap> gap_to_record(const Rules& rules, const std::string& corpus,
                                       uint64_t total_bytes);

// The shortest names: a to z, then aa.
std::string data_file_name(size_t index);

}  // namespace packscore
