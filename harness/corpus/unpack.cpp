#include "harness/corpus/unpack.hpp"

#include <archive.h>
#include <archive_entry.h>

#include <utility>

#include "harness/base/text.hpp"

namespace packscore {
namespace {

constexpr size_t piece_bytes = 1 << 16;

// Tar files as old as these corpora have no magic, only a checksum, which libarchive tests.
bool is_tar(std::string_view head) {
  if (head.empty() || head[0] == 0) return false;  // it would take zeros for an empty tar file
  const std::unique_ptr<archive, int (*)(archive*)> reader(archive_read_new(), archive_read_free);
  archive_read_support_format_tar(reader.get());
  return archive_read_open_memory(reader.get(), head.data(), head.size()) == ARCHIVE_OK;
}

}  // namespace

Packing packing_of(std::string_view head) {
  const bool bzip2 = head.starts_with("BZh") && head.size() > 4 && head.substr(4, 6) == "1AY&SY";
  if (bzip2 || head.starts_with("\x1f\x8b\x08") || head.starts_with("\3757zXZ") ||
      head.starts_with("\x28\xb5\x2f\xfd"))
    return Packing::compressed;
  if (head.starts_with("PK\3\4") || head.starts_with("7z\xbc\xaf\x27\x1c") || is_tar(head))
    return Packing::archive;
  return Packing::none;
}

Unpacker::Unpacker(const fs::path& path, Packing packing)
    : path_(path),
      packing_(packing),
      reader_(nullptr, archive_read_free),
      buffer_(piece_bytes, '\0') {
  open();
}

void Unpacker::open() {
  reader_.reset(archive_read_new());
  // Named one by one, for the rest of libarchive's filters start other programs.
  archive_read_support_filter_gzip(reader_.get());
  archive_read_support_filter_bzip2(reader_.get());
  archive_read_support_filter_xz(reader_.get());
  archive_read_support_filter_zstd(reader_.get());
  if (packing_ == Packing::archive) {
    archive_read_support_format_tar(reader_.get());
    archive_read_support_format_zip(reader_.get());
    archive_read_support_format_7zip(reader_.get());
  } else {
    archive_read_support_format_raw(reader_.get());
    archive_read_support_format_empty(reader_.get());
  }
  if (archive_read_open_filename(reader_.get(), path_.c_str(), piece_bytes) != ARCHIVE_OK) fail();
}

bool Unpacker::next() {
  // A zip's members are independent, but a newer libarchive gives up after one that is damaged.
  if (std::exchange(damaged_, false) &&
      (archive_format(reader_.get()) & ARCHIVE_FORMAT_BASE_MASK) == ARCHIVE_FORMAT_ZIP) {
    open();
    for (size_t i = 0; i < headers_read_; ++i) archive_read_next_header(reader_.get(), &entry_);
  }
  do {
    ++headers_read_;
    const int result = archive_read_next_header(reader_.get(), &entry_);
    if (result == ARCHIVE_EOF) return false;
    // A warning is about a name or an attribute, and neither decides what a file is.
    if (result != ARCHIVE_OK && result != ARCHIVE_WARN) fail();
  } while (archive_entry_filetype(entry_) != AE_IFREG || archive_entry_hardlink(entry_));
  return true;
}

std::string Unpacker::name() const {
  const char* name = archive_entry_pathname(entry_);
  return name ? name : "(a name outside ASCII)";
}

std::optional<uint64_t> Unpacker::stated_bytes() const {
  if (!archive_entry_size_is_set(entry_)) return std::nullopt;
  return archive_entry_size(entry_);
}

std::string_view Unpacker::read() {
  const la_ssize_t count = archive_read_data(reader_.get(), buffer_.data(), buffer_.size());
  damaged_ = count < 0;
  if (damaged_) fail();
  return {buffer_.data(), size_t(count)};
}

void Unpacker::fail() const {
  const char* said = archive_error_string(reader_.get());
  const std::string cause = printable(trim(said ? said : "it is damaged or cut short"));
  // libarchive has one error number for a damaged file and for a kind that it cannot read.
  const auto mentions = [&](const char* word) { return contains(lower_case(cause), word); };
  const std::string by_hand = ". Unpack it with unzip or 7z, and import what comes out.";
  if (mentions("deflation-64"))
    throw UnpackError("it is packed with Deflate64, which packscore cannot read" + by_hand);
  if (mentions("passphrase") || mentions("encrypted"))
    throw UnpackError("it is encrypted" + by_hand);
  if (mentions("unsupported") || mentions("unknown codec")) throw UnpackError(cause + by_hand);
  throw UnpackError(cause + ". If it is damaged or cut short, get it again.");
}

}  // namespace packscore
