// The store holds CORPUS/FILE for each verified file, and NAME.json for each corpus of the user's.
// Names that start with a dot are work in progress.
#pragma once

#include "harness/corpus/corpus.hpp"

namespace packscore {

struct StoredFile {
  enum class State { ok, missing, damaged };
  const CorpusFile* file = nullptr;
  State state = State::ok;
  std::string fault = {};  // if it is damaged
};

// Hashes every file of the corpus that the store has.
std::vector<StoredFile> check_stored_files(const Corpus& corpus);

// Copies the first `bytes` of `from` to the new file `to`. Gives the digest of what was copied.
Digest copy_start(const fs::path& from, uint64_t bytes, const fs::path& to);

// Makes `path` another name of the file `verified`, or else a copy, in one step.
void place_in_store(const fs::path& verified, const fs::path& path);

// Describes the files and folders at `paths` in `corpus.files`, and puts the files and the manifest
// in the store. If it fails, the store is as it was.
void add_corpus(Corpus& corpus, const Strings& paths, bool replace);

// Puts the manifest of somebody's corpus in the store. Refuses to replace one of other files.
void adopt_manifest(const Corpus& corpus);

}  // namespace packscore
