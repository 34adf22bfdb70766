// Named corpora: their manifests, and their files in the store.
#pragma once

#include <optional>

#include "harness/base/hash.hpp"
#include "harness/base/text.hpp"

namespace packscore {

struct CorpusFile {
  std::string name;
  uint64_t bytes = 0;
  std::optional<std::string> sha1;  // in lower case; at least one of the two is known
  std::optional<std::string> sha256;
};

struct Corpus {
  std::string name;
  std::string description;
  bool synthetic = false;
  std::vector<CorpusFile> files;
};

// The shipped corpora and those that the user added, sorted.
Strings corpus_names();
// Throws a UsageError for an unknown name or a bad manifest.
Corpus load_corpus(const std::string& name);

// Makes the files of a corpus that packscore generates, where they are missing. Otherwise nothing.
void generate_corpus(const Corpus& corpus);
// Where the file is, or would be, in the store.
fs::path stored_path(const Corpus& corpus, const CorpusFile& file);
// Why the file at `path`, whose digest is `found`, is not the one in the manifest; nothing if it
// is.
std::optional<std::string> corpus_file_fault(const CorpusFile& file, const fs::path& path,
                                             const Digest& found);
// A sentence, with no local path in it, on how to get the corpus into the store.
std::string how_to_get(const Corpus& corpus);

}  // namespace packscore
