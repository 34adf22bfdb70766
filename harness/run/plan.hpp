// What a run is to do. It is kept as plan.json, which has the local paths that a ledger may not.
#pragma once

#include <span>

#include "harness/manifest/compressor.hpp"
#include "harness/run/inputs.hpp"

namespace packscore {

// A run as the user asks for it.
struct Request {
  fs::path folder = fs::current_path();  // where relative paths start
  Strings inputs;                        // corpus names and paths; `sample` if there are none
  Strings specs;                         // the built-in three if there are none, and no commands
  std::string encode;
  std::string decode;
  std::string name;
  Strings decoder_files;
  std::string encode_output;
  std::string decode_output;
  std::string archive_name;
  bool self_extracting = false;
  std::string rules = "ltcb";
  RunSettings settings;
  Strings executor_options;
};

struct Plan {
  std::vector<Dataset> datasets;
  std::vector<Compressor> compressors;
  ScoringTerms rules;
  RunSettings settings;
  Strings executor_options;
  bool encode_only = false;  // for a caller that decodes the archives itself; never stored
};

// The work behind one row. It points into a plan.
struct Job {
  size_t index;
  size_t compressor;
  const Dataset* dataset;
  std::span<const InputFile> files;  // one, or under --solid all
};

// Skips data that the plan has already, and numbers other data of the same name.
void add_dataset(Plan& plan, Dataset dataset);
// Throws a UsageError.
Plan make_plan(const Request& request);
// Corpus by corpus, then compressor by compressor, then file by file.
std::vector<Job> jobs_of(const Plan& plan);
// The job's row before it has run.
Row pending_row(const Plan& plan, const Job& job);

std::string plan_text(const Plan& plan);
Plan load_plan(const fs::path& path);

}  // namespace packscore
