#include "harness/run/inputs.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>

#include "harness/base/error.hpp"
#include "harness/base/places.hpp"
#include "harness/corpus/corpus.hpp"

namespace packscore {
namespace {

Dataset corpus_dataset(const std::string& name) {
  const Corpus corpus = load_corpus(name);
  generate_corpus(corpus);
  Dataset dataset{{corpus.name, true, corpus.synthetic},
                  fs::weakly_canonical(corpus_store()),
                  how_to_get(corpus),
                  {}};
  for (const CorpusFile& file : corpus.files)
    dataset.files.push_back({file.name, fs::weakly_canonical(stored_path(corpus, file)), file.bytes,
                             file.sha1, file.sha256});
  return dataset;
}

// All that is not a readable folder gets a row, so that nothing is dropped unseen. A link to a
// folder is followed unless the files behind it have rows already, or will have.
void walk(const fs::path& folder, const fs::path& name, std::vector<fs::path>& roots,
          std::vector<InputFile>& files) {
  std::vector<fs::path> entries{fs::directory_iterator(folder), {}};
  std::ranges::sort(entries);
  for (const fs::path& entry : entries) {
    std::error_code broken;
    const fs::path target = fs::canonical(entry, broken);
    const fs::path relative = name / entry.filename();
    if (broken || !fs::is_directory(target) || access(target.c_str(), R_OK | X_OK) != 0) {
      files.push_back({valid_utf8(relative.string()), broken ? entry : target});
      continue;
    }
    if (fs::is_symlink(entry)) {
      const auto overlaps = [&](const fs::path& root) {
        return is_within(target, root) || is_within(root, target);
      };
      if (std::ranges::any_of(roots, overlaps)) continue;
      roots.push_back(target);
    }
    walk(target, relative, roots, files);
  }
}

}  // namespace

Dataset find_dataset(const std::string& argument, const fs::path& folder) {
  const Strings names = corpus_names();
  if (std::ranges::count(names, argument) > 0) return corpus_dataset(argument);
  std::error_code missing;
  const fs::path root = fs::canonical(folder / argument, missing);
  if (missing || argument.empty())
    throw UsageError(
        fmt::format("'{}' is neither a file, a folder nor a corpus; the nearest corpus is '{}'. "
                    "See `packscore list corpora`",
                    printable(argument), nearest(argument, names)));
  const fs::path spelt = fs::path(argument).filename();
  const std::string name = valid_utf8(
      (spelt.empty() || spelt == "." || spelt == ".." ? root.filename() : spelt).string());
  Dataset dataset{{name}, root, "", {}};
  if (!fs::is_directory(root)) {
    dataset.files.push_back({name, root});
    return dataset;
  }
  std::vector<fs::path> roots{root};
  walk(root, "", roots, dataset.files);
  if (dataset.files.empty()) throw UsageError(printable(argument) + ": the folder holds no files");
  return dataset;
}

void require_input(const Dataset& dataset, const InputFile& file) {
  if (is_file(file.path) && access(file.path.c_str(), R_OK) == 0) return;
  const bool readable = access(file.path.c_str(), R_OK) == 0;
  if (readable) throw Blocked(file.name + " is not a plain file");
  if (errno == ENOENT && dataset.record.from_manifest)
    throw Blocked(fmt::format("{} is not in the corpus store. {}", file.name, dataset.advice));
  throw Blocked(fmt::format("cannot read {}: {}", file.name, strerror(errno)));
}

Digest stage_input(const InputFile& file, File& to) {
  Digest digest = copy_and_hash(file.path, to);
  if (!file.bytes) return digest;
  CorpusFile expected;
  expected.name = file.name;
  expected.bytes = *file.bytes;
  expected.sha1 = file.sha1;
  expected.sha256 = file.sha256;
  if (const auto fault = corpus_file_fault(expected, file.path, digest)) throw Failure(*fault);
  return digest;
}

}  // namespace packscore
