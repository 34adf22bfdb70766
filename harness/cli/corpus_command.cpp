#include <fmt/format.h>

#include "harness/base/interrupt.hpp"
#include "harness/base/places.hpp"
#include "harness/base/units.hpp"
#include "harness/cli/command.hpp"
#include "harness/corpus/fetch.hpp"
#include "harness/corpus/import.hpp"
#include "harness/corpus/store.hpp"
#include "harness/corpus/walk.hpp"

namespace packscore::corpus_command {
namespace {

struct Options {
  std::string name;
  Strings paths;
  Strings urls;
  std::string description;
  std::string credit;
  bool force = false;
} options;

bool names_a_manifest(const std::string& name) {
  return name.ends_with(".json") || contains(name, "/");
}

// One broken manifest in the store must not keep the other corpora from their files.
std::vector<Corpus> load_corpora(Strings& faults) {
  std::vector<Corpus> corpora;
  for (const std::string& name : corpus_names()) {
    try {
      corpora.push_back(load_corpus(name));
    } catch (const UsageError& error) {
      faults.emplace_back(error.what());
    }
  }
  return corpora;
}

void complain(const Strings& faults) {
  fflush(stdout);
  for (const std::string& fault : faults) fmt::print(stderr, "packscore: {}\n", fault);
}

std::vector<CorpusDownload> given_downloads() {
  std::vector<CorpusDownload> downloads;
  for (const std::string& url : options.urls) downloads.push_back({url});
  return downloads;
}

void print_ready(const Corpus& corpus) {
  uint64_t bytes = 0;
  for (const CorpusFile& file : corpus.files) bytes += file.bytes;
  fmt::print("{}: {} file{} of {} bytes, verified, in {}\n", corpus.name,
             group_digits(corpus.files.size()), corpus.files.size() == 1 ? "" : "s",
             group_digits(bytes), (corpus_store() / corpus.name).string());
}

int fetch() {
  lifeline();
  const bool from_file = names_a_manifest(options.name);
  Corpus corpus = from_file ? read_corpus_manifest(options.name) : load_corpus(options.name);
  if (from_file) adopt_manifest(corpus);
  if (!options.urls.empty()) corpus.downloads = given_downloads();
  Strings broken_manifests;
  const std::vector<Corpus> corpora = load_corpora(broken_manifests);
  complain(broken_manifests);
  fetch_corpus(corpus, corpora);
  print_ready(corpus);
  return exit_ok;
}

// A line for each corpus that got a file.
std::vector<Strings> import_summary(const std::vector<Corpus>& corpora, const Importer& importer) {
  std::vector<Strings> lines;
  for (const Corpus& corpus : corpora) {
    size_t found = 0;
    Strings missing;
    for (const CorpusFile& file : corpus.files) {
      found += importer.found(file);
      if (!is_file(stored_path(corpus, file))) missing.push_back(file.name);
    }
    const size_t count = corpus.files.size();
    if (found > 0)
      lines.push_back({corpus.name, group_digits(found),
                       group_digits(count - missing.size()) + " of " + group_digits(count),
                       brief_list(missing)});
  }
  return lines;
}

int import_paths() {
  lifeline();
  for (const std::string& path : options.paths) require_file_or_folder(path);
  Strings broken_manifests;
  const std::vector<Corpus> corpora = load_corpora(broken_manifests);
  Importer importer(corpora);
  for (const std::string& path : options.paths) importer.scan(path, path);

  Strings faults = importer.faults();
  if (std::vector<Strings> lines = import_summary(corpora, importer); !lines.empty()) {
    lines.insert(lines.begin(), {"corpus", "found", "in the store", "missing"});
    fmt::print("{}The store is {}\n", text_table(lines, "lrrl"), corpus_store().string());
  } else if (faults.empty()) {
    faults.push_back(
        fmt::format("no file of a known corpus is in {}. For data of your own, use "
                    "`packscore corpus add NAME PATH`.",
                    brief_list(options.paths)));
  }
  complain(faults);
  complain(broken_manifests);
  if (!broken_manifests.empty()) return exit_usage;
  return faults.empty() ? exit_ok : exit_failed;
}

int verify() {
  const Corpus corpus = names_a_manifest(options.name) ? read_corpus_manifest(options.name)
                                                       : load_corpus(options.name);
  generate_corpus(corpus);
  std::vector<Strings> lines{{"file", "bytes", "status"}};
  Strings faults;
  size_t missing = 0;
  for (const StoredFile& stored : check_stored_files(corpus)) {
    std::string status = "ok";
    if (stored.state == StoredFile::State::missing) {
      status = "missing";
      ++missing;
    } else if (stored.state == StoredFile::State::damaged) {
      status = "damaged";
      faults.push_back(stored.fault);
    }
    lines.push_back({stored.file->name, group_digits(stored.file->bytes), status});
  }
  fmt::print("{}", text_table(lines, "lrl"));
  if (faults.empty() && missing == 0) {
    print_ready(corpus);
    return exit_ok;
  }
  complain(faults);
  complain({fmt::format("{}: {} damaged and {} missing of {}. {}", corpus.name, faults.size(),
                        missing, corpus.files.size(), how_to_get(corpus))});
  return faults.empty() ? exit_blocked : exit_failed;
}

int add() {
  lifeline();
  Corpus corpus{options.name, options.description, false, {}, options.credit, given_downloads()};
  add_corpus(corpus, options.paths, options.force);
  print_ready(corpus);
  fmt::print("Its manifest is {}\n", user_manifest_path(corpus.name).string());
  return exit_ok;
}

const Parameter corpus_or_manifest{"NAME", "", "A corpus, or the path of its manifest",
                                   &options.name, true};

const Registration fetch_command({"corpus fetch",
                                  "Download a corpus into the store, checking every hash",
                                  {corpus_or_manifest,
                                   {"--url", "URL",
                                    "Use this address in place of the manifest's; may be repeated",
                                    &options.urls}},
                                  fetch});

const Registration import_command({"corpus import",
                                   "Find corpus files by size and hash, and put them in the store",
                                   {{"PATH", "",
                                     "Files, folders, or zip, tar, 7z, gz, bz2, xz or zst files",
                                     &options.paths, true}},
                                   import_paths});

const Registration verify_command({"corpus verify",
                                   "Check the stored files of a corpus against its manifest",
                                   {corpus_or_manifest},
                                   verify});

const Registration add_command(
    {"corpus add",
     "Make a named corpus of your own data",
     {{"NAME", "", "The name of the new corpus", &options.name, true},
      {"PATH", "", "Its files and folders", &options.paths, true},
      {"--description", "TEXT", "What the data is", &options.description},
      {"--credit", "TEXT", "Who made or collected it", &options.credit},
      {"--url", "URL", "Where others can download it; may be repeated", &options.urls},
      {"--force", "", "Replace your corpus of this name", &options.force}},
     add});

}  // namespace
}  // namespace packscore::corpus_command
