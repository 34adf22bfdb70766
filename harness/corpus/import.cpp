#include "harness/corpus/import.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>

#include "harness/base/interrupt.hpp"
#include "harness/base/places.hpp"
#include "harness/base/units.hpp"
#include "harness/corpus/store.hpp"
#include "harness/corpus/walk.hpp"

namespace packscore {
namespace {

constexpr size_t head_bytes = 4096;
// A zip of Silesia's .bz2 files, some of which hold tar files, inside a .tar.gz has five layers.
constexpr int max_packing_depth = 6;
// A member is unpacked to disk only this far, unless a corpus has a longer file.
constexpr uint64_t usual_max_member_bytes = 1 << 30;

std::string base_name(const fs::path& path) { return lower_case(path.filename().string()); }

// CRLF line ends add at most this to text whose lines have 8 bytes or more on average.
uint64_t crlf_growth(uint64_t bytes) { return bytes / 8; }

std::string read_head(const fs::path& path) {
  std::string head(head_bytes, '\0');
  const File file(path, O_RDONLY);
  const ssize_t count = TEMP_FAILURE_RETRY(read(file.descriptor(), head.data(), head.size()));
  if (count < 0) fail_on_file("read", path);
  return head.substr(0, count);
}

std::string cannot_unpack(const std::string& label, const UnpackError& error) {
  return fmt::format("cannot unpack {}: {}", label, error.what());
}

Digest hash_with_lf_line_ends(const fs::path& path) {
  Hasher hasher;
  std::string held;  // a CR at the end of a piece may be half of a line end
  File(path, O_RDONLY).read_all([&](std::string_view piece) {
    std::string text;
    for (const char byte : held.append(piece)) {
      if (byte == '\n' && text.ends_with('\r')) text.pop_back();
      text += byte;
    }
    held = text.ends_with('\r') ? "\r" : "";
    hasher.add(std::string_view(text).substr(0, text.size() - held.size()));
  });
  hasher.add(held);
  return hasher.finish();
}

}  // namespace

Importer::Importer(const std::vector<Corpus>& corpora)
    : max_member_bytes_(usual_max_member_bytes), scratch_(writable_corpus_store() / ".work") {
  for (const Corpus& corpus : corpora) {
    for (const CorpusFile& file : corpus.files) {
      by_size_.emplace(file.bytes, Wanted{&corpus, &file});
      // The sample's names, such as server.log, are too common to suggest a near miss.
      if (!is_generated(corpus)) by_name_.emplace(base_name(file.name), &file);
      if (file.cut_if_starts_with) prefixes_.push_back(&file);
      max_member_bytes_ = std::max(max_member_bytes_, file.bytes + crlf_growth(file.bytes));
    }
  }
}

void Importer::scan(const fs::path& path, const std::string& label) {
  if (!fs::is_directory(path)) return scan_file(path, label);
  const FolderListing listing = list_files_under(path);
  for (const std::string& fault : listing.faults) faults_.push_back({fault});
  for (const fs::path& name : listing.files) scan_file(path / name, fs::path(label) / name);
}

Strings Importer::faults() const {
  Strings messages;
  for (const Fault& fault : faults_)
    if (!found_.contains(fault.missed)) messages.push_back(printable(fault.message));
  return messages;
}

void Importer::scan_file(const fs::path& path, const std::string& label) {
  Candidate candidate{label, base_name(label), "", 0};
  try {
    candidate.head = read_head(path);
  } catch (const Failure& error) {
    return faults_.push_back({error.what()});
  }
  candidate.bytes = fs::file_size(path);
  examine(candidate, path);
}

void Importer::examine(const Candidate& candidate, const fs::path& path) {
  throw_if_interrupted();
  const Packing packing = packing_of(candidate.head);
  const bool matched = take_matches(candidate, path, true);
  if (!matched && packing != Packing::compressed && note_near_miss(candidate, path)) return;
  if (packing == Packing::none) return;
  const size_t earlier_faults = faults_.size();
  unpack(candidate, path, packing);
  // A corpus file may be an archive with more corpus files in it, but nothing in it is at fault.
  if (matched) faults_.resize(earlier_faults);
}

// Stores the file, and each start of it, that a corpus has. Says whether the whole was one.
// It is the copy that is hashed, so a file that changes meanwhile cannot enter the store.
bool Importer::take_matches(const Candidate& candidate, const fs::path& path, bool whole) {
  std::set<uint64_t> lengths;
  if (whole && by_size_.contains(*candidate.bytes)) lengths.insert(*candidate.bytes);
  for (const CorpusFile* file : prefixes_)
    if (file->bytes <= *candidate.bytes && !found(*file) &&
        candidate.head.starts_with(*file->cut_if_starts_with))
      lengths.insert(file->bytes);

  bool matched = false;
  const fs::path copy = scratch_.path() / "copy";
  for (const uint64_t length : lengths) {
    const Digest digest = copy_start(path, length, copy);
    for (auto [entry, end] = by_size_.equal_range(length); entry != end; ++entry) {
      const auto [corpus, file] = entry->second;
      if (!matches(*file, digest)) continue;
      matched = length == *candidate.bytes;
      if (found_.insert(file).second) place_in_store(copy, stored_path(*corpus, *file));
    }
    fs::remove(copy);
  }
  return matched;
}

// Of the corpus files with the candidate's name, the one nearest to it in size.
const CorpusFile* Importer::namesake(const Candidate& candidate) const {
  const uint64_t bytes = *candidate.bytes;
  const auto distance = [bytes](const CorpusFile* file) {
    return std::max(bytes, file->bytes) - std::min(bytes, file->bytes);
  };
  const CorpusFile* nearest = nullptr;
  for (auto [entry, end] = by_name_.equal_range(candidate.name); entry != end; ++entry)
    if (!nearest || distance(entry->second) < distance(nearest)) nearest = entry->second;
  // No accident, not even UTF-16 with CRLF, makes a file three times as long.
  return nearest && bytes / 3 <= nearest->bytes ? nearest : nullptr;
}

bool Importer::may_have_gained_crlf(const Candidate& candidate) const {
  const uint64_t bytes = *candidate.bytes;
  const auto shorter = by_size_.lower_bound(bytes - crlf_growth(bytes));
  return shorter != by_size_.end() && shorter->first < bytes && contains(candidate.head, "\r\n");
}

bool Importer::note_near_miss(const Candidate& candidate, const fs::path& path) {
  const CorpusFile* missed = namesake(candidate);
  if (!missed && may_have_gained_crlf(candidate)) {
    const Digest mended = hash_with_lf_line_ends(path);
    for (auto [entry, end] = by_size_.equal_range(mended.bytes); entry != end; ++entry)
      if (matches(*entry->second.file, mended)) missed = entry->second.file;
  }
  if (!missed) return false;
  if (const auto fault = corpus_file_fault(*missed, path, hash_file(path)))
    faults_.push_back({fmt::format("refused {} as {}", candidate.label, *fault), missed});
  return true;
}

bool Importer::worth_unpacking(const Candidate& candidate) const {
  const auto starts_it = [&](const CorpusFile* file) {
    return candidate.head.starts_with(*file->cut_if_starts_with);
  };
  return !candidate.bytes || by_size_.contains(*candidate.bytes) || namesake(candidate) ||
         may_have_gained_crlf(candidate) || std::ranges::any_of(prefixes_, starts_it) ||
         packing_of(candidate.head) != Packing::none;
}

void Importer::unpack(const Candidate& packed, const fs::path& path, Packing packing) {
  if (packed.depth == max_packing_depth)
    return faults_.push_back({fmt::format("{}: its packing is over the limit of {} layers",
                                          packed.label, max_packing_depth)});
  try {
    Unpacker unpacker(path, packing);
    if (packing == Packing::archive) return examine_members(packed, unpacker);
    Candidate content{packed.label, fs::path(packed.name).stem(), "", {}, packed.depth + 1};
    if (!unpacker.next() || examine_member(content, unpacker)) return;
    // A compressed tar file of any size can still be read in passing.
    if (packing_of(content.head) == Packing::archive) unpack(packed, path, Packing::archive);
  } catch (const UnpackError& error) {
    faults_.push_back({cannot_unpack(packed.label, error)});
  }
}

void Importer::examine_members(const Candidate& archive, Unpacker& unpacker) {
  while (unpacker.next()) {
    throw_if_interrupted();
    Candidate member{archive.label + ":" + unpacker.name(), base_name(unpacker.name()), "",
                     unpacker.stated_bytes(), archive.depth + 1};
    try {
      if (!examine_member(member, unpacker) && packing_of(member.head) != Packing::none)
        faults_.push_back(
            {fmt::format("{}: it is over the limit of {} bytes; unpack {} first", member.label,
                         group_digits(max_member_bytes_), archive.label)});
    } catch (const UnpackError& error) {
      // In a zip, the members after a damaged one are still good.
      faults_.push_back({cannot_unpack(member.label, error)});
    }
  }
}

// False if the member is over the limit, so that only its start was looked at.
// A member's own name is never used as a path.
bool Importer::examine_member(Candidate& member, Unpacker& unpacker) {
  const fs::path path = scratch_.path() / fmt::format("layer-{}", member.depth);
  std::string_view piece = unpacker.read();
  member.head = piece.substr(0, head_bytes);
  if (!worth_unpacking(member)) return true;
  File file(path, O_WRONLY | O_CREAT | O_TRUNC);
  member.bytes = 0;
  try {
    for (; !piece.empty() && *member.bytes <= max_member_bytes_; piece = unpacker.read()) {
      throw_if_interrupted();
      file.write(piece);
      *member.bytes += piece.size();
    }
  } catch (const UnpackError&) {
    // What came before the damage may hold whole files, and their hashes will tell.
    const size_t earlier_faults = faults_.size();
    examine(member, path);
    faults_.resize(earlier_faults);
    throw;
  }
  if (piece.empty())
    examine(member, path);
  else
    take_matches(member, path, false);
  return piece.empty();
}

}  // namespace packscore
