// An entry's score sheet, score.json. docs/contests.md describes each field.
#pragma once

#include "harness/ledger/ledger.hpp"
#include "harness/package/packed.hpp"
#include "harness/score/sum.hpp"

namespace packscore {

constexpr int sheet_format_version = 2;
constexpr const char* unofficial_notice =
    "This is a local score, worked out by packscore. It is not an official result of the contest.";

// The names in an entry's zip.
constexpr const char* sheet_name = "score.json";
constexpr const char* steps_name = "README.txt";
constexpr const char* hashes_name = "SHA1SUMS";
constexpr const char* decoder_name = "decoder.zip";  // with another packer, its suffix differs
constexpr const char* compressor_name = "compressor.zip";
constexpr std::string_view data_prefix = "data/";

struct RecordGap {
  std::string holder;
  uint64_t record_bytes = 0;
  int64_t distance_bytes = 0;  // below 0 where the entry is smaller
  std::optional<uint64_t> payout_cents;
};

struct LimitCheck {
  std::string limit;
  std::string measured;
  std::string verdict;  // "holds", "warning" or "not checked"
};

// What decoding an entry showed on one machine.
struct Trial {
  std::string isolation;
  Sample decode;
  std::optional<Sample> encode;  // where the rules count the compressor
  std::vector<LimitCheck> limits;
  Strings warnings;
};

// How the archives were made. It is the maker's word, and no term rests on it.
struct Making {
  Strings command;
  Sample encode;
  bool decoder_only = true;  // the decoder's package does not encode as well
};

struct Sheet {
  int format_version = sheet_format_version;
  std::string notice = unofficial_notice;
  std::string packscore;  // its version
  std::string rules;
  int edition = 1;  // of the rules
  std::string corpus;
  std::string compressor;
  std::string preset;
  bool solid = false;
  Strings solid_order;         // the files in a solid archive, if not in the corpus's order
  std::string packer = "zip";  // of the decoder
  uint64_t total_bytes = 0;
  Terms terms;
  std::optional<RecordGap> record;
  std::vector<ListedFile> files;  // all that is counted, sorted by name
  std::vector<ListedFile> originals;
  Recipe decoder;
  std::optional<Recipe> encoder;
  // What the two packages hold, where the rules count raw bytes.
  std::vector<ListedFile> decoder_files;
  std::vector<ListedFile> compressor_files;
  std::optional<Making> making;
  // As in a ledger. They are found on trial, and never believed.
  std::optional<std::string> decoder_kind;
  std::optional<std::string> decoder_interpreter;
  std::vector<AddedFile> decoder_added;
  Strings decoder_free;
  Trial trial;
};

std::string sheet_text(const Sheet& sheet);
// Throws a Failure that names the place.
Sheet parse_sheet(std::string_view text);

}  // namespace packscore
