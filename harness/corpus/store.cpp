#include "harness/corpus/store.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <map>

#include "harness/base/error.hpp"
#include "harness/base/interrupt.hpp"
#include "harness/base/places.hpp"
#include "harness/corpus/walk.hpp"

namespace packscore {
namespace {

// Each file under its name in the corpus. Among several paths, a folder's name leads its files'.
std::map<std::string, fs::path> name_sources(const Strings& paths) {
  std::map<std::string, fs::path> sources;
  const auto keep = [&](const fs::path& name, const fs::path& source) {
    const auto [entry, is_new] = sources.emplace(valid_utf8(name.string()), source);
    if (!is_new && !fs::equivalent(entry->second, source))
      throw UsageError(fmt::format("{} and {} would both be named {}; add a folder above them",
                                   printable(entry->second.string()), printable(source.string()),
                                   printable(entry->first)));
  };
  for (const fs::path path : paths) {
    require_file_or_folder(path);
    if (is_file(path)) {
      keep(path.filename(), path);
      continue;
    }
    const FolderListing listing = list_files_under(path);
    if (!listing.faults.empty()) throw Failure(listing.faults[0]);
    const fs::path lead = paths.size() > 1 ? fs::canonical(path).filename() : "";
    for (const fs::path& name : listing.files) keep(lead / name, path / name);
  }
  if (sources.empty()) throw UsageError("there is no file in " + printable(join(paths, ", ")));
  return sources;
}

bool same_files(const Corpus& one, const Corpus& other) {
  return std::ranges::equal(one.files, other.files, [](const CorpusFile& a, const CorpusFile& b) {
    return a.name == b.name && a.bytes == b.bytes && a.sha1 == b.sha1 && a.sha256 == b.sha256;
  });
}

}  // namespace

std::vector<StoredFile> check_stored_files(const Corpus& corpus) {
  using enum StoredFile::State;
  std::vector<StoredFile> checked;
  for (const CorpusFile& file : corpus.files) {
    throw_if_interrupted();
    const fs::path path = stored_path(corpus, file);
    if (!is_file(path))
      checked.push_back({&file, missing});
    else if (const auto fault = corpus_file_fault(file, path, hash_file(path)))
      checked.push_back({&file, damaged, *fault});
    else
      checked.push_back({&file, ok});
  }
  return checked;
}

Digest copy_start(const fs::path& from, uint64_t bytes, const fs::path& to) {
  constexpr uint64_t piece_bytes = 1 << 20;
  const File source(from, O_RDONLY);
  File copy(to, O_WRONLY | O_CREAT | O_EXCL);
  std::string buffer(std::min(bytes, piece_bytes), '\0');
  Hasher hasher;
  while (const ssize_t count = TEMP_FAILURE_RETRY(
             read(source.descriptor(), buffer.data(), std::min(bytes, piece_bytes)))) {
    if (count < 0) fail_on_file("read", from);
    throw_if_interrupted();
    const std::string_view piece(buffer.data(), count);
    hasher.add(piece);
    copy.write(piece);
    bytes -= count;
  }
  return hasher.finish();
}

void place_in_store(const fs::path& verified, const fs::path& path) {
  const fs::path second_name = fs::path(verified) += ".link";
  fs::create_directories(path.parent_path());
  std::error_code error;
  fs::create_hard_link(verified, second_name, error);
  if (!error) fs::rename(second_name, path, error);
  fs::remove(second_name);
  if (!error) return;
  // Some file systems have no hard links, and a corpus's folder may be a link to another disk.
  AtomicFile copy(path);
  File(verified, O_RDONLY).read_all([&](std::string_view piece) { copy.write(piece); });
  copy.commit();
}

void add_corpus(Corpus& corpus, const Strings& paths, bool replace) {
  check_new_corpus_name(corpus.name);
  const fs::path folder = corpus_store() / corpus.name;
  if (!replace && (fs::exists(user_manifest_path(corpus.name)) || fs::exists(folder)))
    throw UsageError(fmt::format(
        "the store has a corpus named {} already; choose another name, or replace it with --force",
        corpus.name));
  const auto sources = name_sources(paths);
  const TempFolder scratch(writable_corpus_store() / ".work");
  const fs::path staged = scratch.path() / "new";
  for (const auto& [name, source] : sources) {
    fs::create_directories((staged / name).parent_path());
    const Digest digest = copy_start(source, UINT64_MAX, staged / name);
    corpus.files.push_back({name, digest.bytes, digest.sha1, digest.sha256});
  }
  AtomicFile manifest(user_manifest_path(corpus.name));
  manifest.write(corpus_manifest_text(corpus));
  if (fs::exists(folder)) fs::rename(folder, scratch.path() / "old");
  fs::rename(staged, folder);
  manifest.commit();
}

void adopt_manifest(const Corpus& corpus) {
  check_new_corpus_name(corpus.name);
  const fs::path path = user_manifest_path(corpus.name);
  if (is_file(path) && !same_files(read_corpus_manifest(path), corpus))
    throw UsageError(fmt::format(
        "the store has a corpus named {} with other files; rename this one, or delete {}",
        corpus.name, path.string()));
  writable_corpus_store();
  write_file(path, corpus_manifest_text(corpus));
}

}  // namespace packscore
