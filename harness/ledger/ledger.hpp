// The record of a run. docs/ledger.md describes each field. What was not measured has no value.
#pragma once

#include <map>
#include <optional>

#include "harness/base/hash.hpp"
#include "harness/base/sample.hpp"
#include "harness/base/text.hpp"
#include "harness/score/terms.hpp"

namespace packscore {

constexpr int ledger_format_version = 2;

std::string status_name(Status status);

// Encoding or decoding one file. All is empty if it never ran.
struct Measurement {
  std::optional<double> wall_s;               // the median
  std::optional<double> cpu_s;                // the median
  std::optional<uint64_t> peak_memory_bytes;  // the largest
  std::optional<double> wall_spread_s;        // slowest less fastest; needs two samples
  std::optional<uint64_t> instructions;       // counted in a run apart from the timed ones
  std::optional<double> startup_s;  // the wall time that does not depend on the input's size
  std::vector<Sample> samples;
};
Measurement summarise(std::vector<Sample> samples);

struct Component {
  std::string name;
  uint64_t raw_bytes = 0;
  uint64_t bytes = 0;
};

// A file inside a solid archive.
struct Member {
  std::string file;
  Digest digest;
};

struct Row {
  uint64_t index = 0;  // its place in the plan
  std::string compressor;
  std::string preset;
  std::string corpus;
  std::string file;
  Status status = Status::blocked;
  std::optional<std::string> reason;
  bool pending = false;  // it has not run to its end, so `resume` runs it
  std::optional<uint64_t> input_bytes;
  std::optional<std::string> sha1;
  std::optional<std::string> sha256;
  std::vector<Member> members;
  std::optional<std::string> archive;  // a path from the ledger
  std::optional<uint64_t> archive_bytes;
  std::optional<std::string> archive_sha256;
  std::optional<uint64_t> header_bytes;
  std::optional<std::vector<Component>> components;
  std::map<std::string, double> facts;  // other numbers that `inspect` gave
  std::optional<bool> deterministic;    // known only under --repeat
  Measurement encode;
  Measurement decode;
  bool side_by_side = false;  // other rows may have run on the machine meanwhile
  std::optional<bool> busy;   // other programs were seen to load the machine while it was timed
  std::optional<std::string> machine;
  std::optional<std::string> seal;  // SHA-256 of the rest of the row, made when it finished
  bool seal_holds = true;           // not stored: worked out when the row is read
};
// "stc:default on calgary/book1"
std::string row_name(const Row& row);

// A file that a decoder turned out to need, and that packscore put into its package.
struct AddedFile {
  std::string name;
  uint64_t bytes = 0;  // before it is zipped
  bool operator==(const AddedFile&) const = default;
};

// A compressor with one preset, and its decoder package.
struct CompressorRecord {
  std::string compressor;
  std::string preset;
  std::optional<std::string> version;
  std::optional<std::string> program_sha256;
  Strings build_tools;  // those that its own build ran, with their versions
  Strings encode;
  Strings decode;
  std::optional<std::string> decoder;  // the package's path from the ledger
  std::optional<std::string> decoder_sha256;
  std::optional<uint64_t> decoder_bytes;
  std::optional<std::string> decoder_note;         // why its size is unknown, or what else it needs
  std::optional<std::string> decoder_kind;         // source, program, script or self_extracting
  std::optional<std::string> decoder_interpreter;  // the free one that its total rests on, if any
  std::vector<AddedFile> decoder_added;
  Strings decoder_free;
  std::optional<uint64_t> decoder_declared_bytes;  // the package before anything was added
  std::optional<uint64_t> decoder_program_bytes;   // for source: the zipped program that it builds
  std::optional<uint64_t> compressor_bytes;        // measured only for rules that count it
  std::optional<std::string> compressor_package;   // its path from the ledger
  std::optional<std::string> compressor_sha256;
  // Beside a compressor's package: what the two weigh unzipped. Source has no such weight.
  std::optional<uint64_t> compressor_raw_bytes;
  std::optional<uint64_t> decoder_raw_bytes;
  bool decoder_is_compressor = false;  // each of its files is one of the compressor's
  uint64_t option_bytes = 0;           // of both commands
  uint64_t decode_option_bytes = 0;

  [[nodiscard]] std::string label() const { return compressor + ":" + preset; }
};

struct CorpusRecord {
  std::string name;
  bool from_manifest = false;  // its files were checked against a corpus manifest
  bool synthetic = false;
  bool stand_in = false;  // `reproduce --on` ran it in place of a table's own data
};

struct Score {
  std::string compressor;
  std::string preset;
  std::string corpus;
  std::string rules;
  bool complete = false;
  uint64_t rows = 0;
  std::optional<uint64_t> input_bytes;
  std::optional<uint64_t> archive_bytes;
  std::optional<uint64_t> decoder_bytes;
  std::optional<uint64_t> overhead_bytes;
  std::optional<uint64_t> total_bytes;  // the sum of the three above
  std::optional<std::string> decoder_kind;
  std::optional<std::string> decoder_interpreter;
  std::optional<std::string> note;
  bool operator==(const Score&) const = default;
};

struct Environment {
  std::string packscore;  // its version
  std::string date;
  std::string cpu;
  uint64_t cores = 0;
  uint64_t memory_bytes = 0;
  std::string kernel;
  std::optional<std::string> compiler;
  std::string memory_method;
  std::string isolation;  // "bubblewrap" or "none"
  std::optional<std::string> isolation_note;
  std::string decoder_method;
  std::optional<std::string> commit;       // of the compressor's folder, or else the current one
  std::optional<std::string> commit_date;  // in UTC, as 2026-12-23T18:00:00Z
  std::optional<bool> modified;            // a tracked file differed from that commit
};

struct RunSettings {
  bool solid = false;
  std::optional<double> timeout_s;
  std::optional<uint64_t> memory_limit_bytes;
  std::optional<uint64_t> disk_limit_bytes;
  std::optional<int> cores;
  int warmup = 0;
  bool count_instructions = false;
  std::optional<std::string> instruction_counter;  // "hardware" or "valgrind"
  int repeat = 1;
  int jobs = 1;
  std::string executor = "local";
};

// One of the runs whose rows were joined into a ledger.
struct MergedRun {
  Environment environment;
  RunSettings settings;
  uint64_t rows = 0;  // they follow those of the run before
};

struct Ledger {
  int format_version = ledger_format_version;  // of the file that it was read from
  Environment environment;
  RunSettings settings;
  ScoringTerms rules;
  uint64_t planned_rows = 0;
  std::vector<CorpusRecord> corpora;
  std::vector<CompressorRecord> compressors;
  std::vector<Row> rows;
  std::vector<Score> scores;
  std::vector<MergedRun> merged_from;
};

// Null if the ledger has no such record.
const CompressorRecord* find_compressor(const Ledger& ledger, const std::string& compressor,
                                        const std::string& preset);

// 1 if a row failed, else 3 if one is blocked, else 0.
int exit_status(const std::vector<Row>& rows);

}  // namespace packscore
