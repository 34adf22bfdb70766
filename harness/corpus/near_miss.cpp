// Works out how a file came to differ from the one in a manifest.
#include <fcntl.h>
#include <fmt/format.h>

#include "harness/base/units.hpp"
#include "harness/corpus/corpus.hpp"

namespace packscore {
namespace {

constexpr std::string_view utf8_mark = "\xef\xbb\xbf";

// What one pass over a file shows. Each digest is of the file with one kind of damage undone.
struct Clues {
  std::string head;
  uint64_t crlf_count = 0;
  uint64_t bare_lf_count = 0;
  Digest with_crlf;
  Digest without_mark;
  Digest without_tail;
};

Clues gather(const fs::path& path, uint64_t right_bytes) {
  constexpr size_t head_bytes = 256;
  Clues seen;
  Hasher with_crlf;
  Hasher without_mark;
  Hasher without_tail;
  uint64_t offset = 0;
  char previous = 0;
  File(path, O_RDONLY).read_all([&](std::string_view piece) {
    if (offset == 0) seen.head = piece.substr(0, head_bytes);
    const bool marked = offset == 0 && piece.starts_with(utf8_mark);
    if (seen.head.starts_with(utf8_mark))
      without_mark.add(piece.substr(marked ? utf8_mark.size() : 0));
    if (offset < right_bytes) without_tail.add(piece.substr(0, right_bytes - offset));
    std::string widened;
    for (const char byte : piece) {
      if (byte == '\n') ++(previous == '\r' ? seen.crlf_count : seen.bare_lf_count);
      if (byte == '\n' && previous != '\r') widened += '\r';
      widened += previous = byte;
    }
    if (offset < right_bytes) with_crlf.add(widened);
    offset += piece.size();
  });
  seen.with_crlf = with_crlf.finish();
  seen.without_mark = without_mark.finish();
  seen.without_tail = without_tail.finish();
  return seen;
}

std::string byte_count(uint64_t bytes) {
  return group_digits(bytes) + (bytes == 1 ? " byte" : " bytes");
}

std::string too_long(const CorpusFile& file, const Clues& seen, uint64_t excess) {
  const std::string size = fmt::format("it is {} too long", byte_count(excess));
  if (matches(file, seen.without_mark))
    return size + " and starts with a byte-order mark. Get a copy that no editor has saved.";
  if (matches(file, seen.without_tail))
    return fmt::format("{}; its first {} are right. Cut off the rest.", size,
                       byte_count(file.bytes));
  // A hash cannot prove this one, for an original may have had CRLF on some of its lines.
  if (seen.bare_lf_count == 0 && seen.crlf_count > 0 &&
      excess <= seen.crlf_count + utf8_mark.size())
    return size + " and has CRLF line ends. Fetch it again in binary mode.";
  if (seen.head.starts_with("\xff\xfe") || seen.head.starts_with("\xfe\xff"))
    return size + " and starts like UTF-16. Get a copy that no editor or shell has converted.";
  return size + ". It is another file, or another version; get the original.";
}

std::string too_short(const CorpusFile& file, const Clues& seen, uint64_t lack) {
  const std::string size = fmt::format("it is {} too short", byte_count(lack));
  const std::string start = lower_case(trim(seen.head));
  if (lack == file.bytes) return size + ": it is empty. Copy or fetch it again.";
  if (matches(file, seen.with_crlf))
    return size + " and has LF line ends where the original has CRLF. Fetch it in binary mode.";
  if (start.starts_with("version https://git-lfs"))
    return size + " and is a Git LFS pointer. Run `git lfs pull` where it came from.";
  if (start.starts_with("<!doctype html") || start.starts_with("<html"))
    return size + " and is a web page, perhaps a server's error. Fetch it again.";
  return size + ", as if it was cut short. Copy or fetch it again.";
}

std::string cause(const CorpusFile& file, const fs::path& path, uint64_t bytes) {
  if (bytes == file.bytes)
    return "its size is right, so it is damaged or was edited. Copy or fetch it again.";
  const Clues seen = gather(path, file.bytes);
  return bytes > file.bytes ? too_long(file, seen, bytes - file.bytes)
                            : too_short(file, seen, file.bytes - bytes);
}

}  // namespace

std::optional<std::string> corpus_file_fault(const CorpusFile& file, const fs::path& path,
                                             const Digest& found) {
  if (matches(file, found)) return std::nullopt;
  const bool sha1_differs = file.sha1 && *file.sha1 != found.sha1;
  const bool sha256_differs = file.sha256 && *file.sha256 != found.sha256;
  if (!sha1_differs && !sha256_differs)
    return fmt::format("{}: its hash is right, but it has {} and the manifest says {}. Mend that.",
                       printable(file.name), byte_count(found.bytes), group_digits(file.bytes));
  return fmt::format("{}: {} differs from the manifest; {}", printable(file.name),
                     sha1_differs ? "SHA-1" : "SHA-256", cause(file, path, found.bytes));
}

}  // namespace packscore
