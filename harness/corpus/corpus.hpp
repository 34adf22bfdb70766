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
  // Set if this file is the start of a longer one, which is told by these first bytes.
  std::optional<std::string> cut_if_starts_with = {};
};

struct CorpusDownload {
  std::string url;
  std::optional<uint64_t> bytes = {};
  Strings files = {};  // the files that it holds; empty for all
};

struct Corpus {
  std::string name;
  std::string description;
  bool synthetic = false;
  std::vector<CorpusFile> files;
  std::string credit = {};
  std::vector<CorpusDownload> downloads = {};  // in the order in which they are tried
};

// The shipped corpora and those that the user added, sorted.
Strings corpus_names();
// Throws a UsageError for an unknown name or a bad manifest.
Corpus load_corpus(const std::string& name);
Corpus read_corpus_manifest(const fs::path& path);
bool is_shipped_corpus(const std::string& name);
// Throws a UsageError unless a user's corpus may have this name.
void check_new_corpus_name(const std::string& name);
// Where the manifest of a user's corpus is, or would be.
fs::path user_manifest_path(const std::string& name);
// Throws a UsageError if the text would not load again.
std::string corpus_manifest_text(const Corpus& corpus);

// Whether packscore makes the files itself.
bool is_generated(const Corpus& corpus);
// Makes the files of a corpus that packscore generates, where they are missing. Otherwise nothing.
void generate_corpus(const Corpus& corpus);
// Where the file is, or would be, in the store.
fs::path stored_path(const Corpus& corpus, const CorpusFile& file);
// Whether `found` has the size and every hash that the manifest gives.
bool matches(const CorpusFile& file, const Digest& found);
// Why the file at `path`, whose digest is `found`, is not the one in the manifest; nothing if it
// is.
std::optional<std::string> corpus_file_fault(const CorpusFile& file, const fs::path& path,
                                             const Digest& found);
// A sentence, with no local path in it, on how to get the corpus into the store.
std::string how_to_get(const Corpus& corpus);

}  // namespace packscore
