// The data of a run: a named corpus, a folder or a file.
#pragma once

#include "harness/ledger/ledger.hpp"

namespace packscore {

struct InputFile {
  std::string name;
  fs::path path;
  // From the corpus manifest, if there is one.
  std::optional<uint64_t> bytes = {};
  std::optional<std::string> sha1 = {};
  std::optional<std::string> sha256 = {};
};

struct Dataset {
  CorpusRecord record;
  fs::path root;       // what a decoder must not see
  std::string advice;  // how to get a file that is missing
  std::vector<InputFile> files;
};

// A corpus name wins over a path of the same spelling. Relative paths start at `folder`.
// Throws a UsageError if it is neither.
Dataset find_dataset(const std::string& argument, const fs::path& folder);

// Throws Blocked if the file is missing or unreadable.
void require_input(const Dataset& dataset, const InputFile& file);
// Appends the file to `to`. Throws a Failure if it is not what its corpus manifest says.
Digest stage_input(const InputFile& file, File& to);

}  // namespace packscore
