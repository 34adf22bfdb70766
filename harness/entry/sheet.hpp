// An entry's score sheet, score.json. docs/contests.md describes each field.
#pragma once

#include "harness/ledger/ledger.hpp"

namespace packscore {

constexpr int sheet_format_version = 1;
constexpr const char* unofficial_notice =
    "This is a local score, worked out by packscore. It is not an official result of the contest.";

// The names in an entry's zip.
constexpr const char* sheet_name = "score.json";
constexpr const char* steps_name = "README.txt";
constexpr const char* hashes_name = "SHA1SUMS";
constexpr const char* decoder_name = "decoder.zip";
constexpr const char* compressor_name = "compressor.zip";
constexpr std::string_view data_prefix = "data/";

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

// How to run what is in decoder.zip or compressor.zip, once it is unpacked.
struct PackedProgram {
  Strings build;  // empty if there is nothing to build
  Strings command;
  std::map<std::string, std::string> environment;
  bool libraries = false;  // its lib folder holds shared libraries
};

struct ListedFile {
  std::string name;
  Digest digest;
  bool operator==(const ListedFile&) const = default;
};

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

struct Sheet {
  int format_version = sheet_format_version;
  std::string notice = unofficial_notice;
  std::string packscore;  // its version
  std::string rules;
  std::string corpus;
  std::string compressor;
  std::string preset;
  bool solid = false;
  uint64_t total_bytes = 0;
  Terms terms;
  std::optional<RecordGap> record;
  std::vector<ListedFile> files;  // all that is counted, sorted by name
  std::vector<ListedFile> originals;
  PackedProgram decoder;
  std::optional<PackedProgram> encoder;
  Trial trial;
};

std::string sheet_text(const Sheet& sheet);
// Throws a Failure that names the place.
Sheet parse_sheet(std::string_view text);

}  // namespace packscore
