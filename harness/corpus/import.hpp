// Finds corpus files by size and hash, wherever they lie and however they are packed.
#pragma once

#include <map>
#include <set>

#include "harness/corpus/corpus.hpp"
#include "harness/corpus/unpack.hpp"

namespace packscore {

class Importer {
 public:
  // `corpora` must outlive the importer.
  explicit Importer(const std::vector<Corpus>& corpora);

  // Puts in the store every file of the corpora that a file or a folder holds. Messages call the
  // path `label`.
  void scan(const fs::path& path, const std::string& label);

  [[nodiscard]] bool found(const CorpusFile& file) const { return found_.contains(&file); }
  // What could not be read, and each near miss of a file that did not turn up elsewhere.
  [[nodiscard]] Strings faults() const;

 private:
  struct Wanted {
    const Corpus* corpus;
    const CorpusFile* file;
  };
  struct Fault {
    std::string message;
    const CorpusFile* missed = nullptr;
  };
  // What is known of a file before it is read through.
  struct Candidate {
    std::string label;
    std::string name;  // without its folders, in lower case
    std::string head;
    std::optional<uint64_t> bytes;
    int depth = 0;  // the layers of packing around it
  };

  void scan_file(const fs::path& path, const std::string& label);
  void examine(const Candidate& candidate, const fs::path& path);
  bool take_matches(const Candidate& candidate, const fs::path& path, bool whole);
  bool note_near_miss(const Candidate& candidate, const fs::path& path);
  void unpack(const Candidate& packed, const fs::path& path, Packing packing);
  void examine_members(const Candidate& archive, Unpacker& unpacker);
  bool examine_member(Candidate& member, Unpacker& unpacker);
  [[nodiscard]] bool worth_unpacking(const Candidate& candidate) const;
  [[nodiscard]] const CorpusFile* namesake(const Candidate& candidate) const;
  [[nodiscard]] bool may_have_gained_crlf(const Candidate& candidate) const;

  std::multimap<uint64_t, Wanted> by_size_;
  std::multimap<std::string, const CorpusFile*> by_name_;
  std::vector<const CorpusFile*> prefixes_;
  uint64_t max_member_bytes_;
  TempFolder scratch_;
  std::set<const CorpusFile*> found_;
  std::vector<Fault> faults_;
};

}  // namespace packscore
