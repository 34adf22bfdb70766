#include "harness/corpus/fetch.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>

#include <algorithm>

#include "harness/base/interrupt.hpp"
#include "harness/base/places.hpp"
#include "harness/base/units.hpp"
#include "harness/corpus/download.hpp"
#include "harness/corpus/import.hpp"
#include "harness/corpus/store.hpp"

namespace packscore {
namespace {

// The files that the store lacks and that `source` is meant to hold.
Strings lacking(const Corpus& corpus, const CorpusDownload& source = {}) {
  Strings names;
  for (const StoredFile& stored : check_stored_files(corpus))
    if (stored.state != StoredFile::State::ok &&
        (source.files.empty() || std::ranges::count(source.files, stored.file->name) > 0))
      names.push_back(stored.file->name);
  return names;
}

// Stops a server that sends without end. An archive may hold more than this corpus, hence the room.
uint64_t download_limit_bytes(const Corpus& corpus, const CorpusDownload& source) {
  constexpr uint64_t room_bytes = 1 << 30;
  uint64_t bytes = room_bytes + source.bytes.value_or(0);
  for (const CorpusFile& file : corpus.files) bytes += file.bytes;
  return bytes;
}

// Waits while another packscore fetches into this store, for they would share a partial file.
void lock_downloads(const File& lock) {
  constexpr double poll_s = 0.2;
  for (bool told = false; flock(lock.descriptor(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
       told = true) {
    if (!told) fmt::print(stderr, "Waiting for another fetch into this store\n");
    pause_for(poll_s);
  }
}

void fetch_from(const CorpusDownload& source, const Corpus& corpus,
                const std::vector<Corpus>& known, const fs::path& folder) {
  const fs::path path = folder / (hash_text(source.url).sha256 + ".part");
  const bool resumed = is_file(path) && !fs::is_empty(path);
  fmt::print(stderr, "{} {}{}\n", resumed ? "Resuming" : "Downloading", printable(source.url),
             source.bytes ? fmt::format(" ({})", format_memory(*source.bytes)) : "");
  try {
    File file(path, O_WRONLY | O_CREAT | O_APPEND);
    download(source.url, file, download_limit_bytes(corpus, source));
  } catch (const DownloadError&) {
    if (fs::is_empty(path)) fs::remove(path);
    throw;
  }
  Importer importer(known);
  importer.scan(path, source.url);
  fs::remove(path);
  const Strings missing = lacking(corpus, source);
  if (missing.empty()) return;
  // The file on the server may have changed since its first part came.
  if (resumed) return fetch_from(source, corpus, known, folder);
  for (const std::string& fault : importer.faults()) fmt::print(stderr, "  {}\n", fault);
  throw DownloadError("nothing in it has the size and hash of " + brief_list(missing));
}

}  // namespace

void fetch_corpus(const Corpus& corpus, const std::vector<Corpus>& known) {
  if (is_generated(corpus)) {
    for (const StoredFile& stored : check_stored_files(corpus))
      if (stored.state == StoredFile::State::damaged) fs::remove(stored_path(corpus, *stored.file));
    return generate_corpus(corpus);
  }
  if (lacking(corpus).empty()) return;
  if (corpus.downloads.empty())
    throw Failure(fmt::format("{} has no download address. {}", corpus.name, how_to_get(corpus)));

  const fs::path folder = writable_corpus_store() / ".downloads";
  fs::create_directories(folder);
  const File lock(folder / "lock", O_RDWR | O_CREAT);
  lock_downloads(lock);
  for (const CorpusDownload& source : corpus.downloads) {
    try {
      if (!lacking(corpus, source).empty()) fetch_from(source, corpus, known, folder);
    } catch (const DownloadError& error) {
      fmt::print(stderr, "  failed: {}\n", error.what());
    }
  }
  if (const Strings missing = lacking(corpus); !missing.empty())
    throw Failure(
        fmt::format("{} still lacks {}. Try again later, or get a copy another way and run "
                    "`packscore corpus import PATH` on it.",
                    corpus.name, brief_list(missing)));
}

}  // namespace packscore
