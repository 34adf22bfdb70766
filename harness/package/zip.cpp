#include "harness/package/zip.hpp"

#include <archive.h>
#include <archive_entry.h>
#include <fcntl.h>
#include <fmt/format.h>
#include <libdeflate.h>

#include <algorithm>
#include <array>
#include <clocale>
#include <memory>
#include <optional>

#include "harness/base/error.hpp"
#include "harness/base/units.hpp"

namespace packscore {
namespace {

constexpr size_t max_entries = 0xffff;

void put(std::string& out, uint64_t value, int bytes) {
  if (value >> 8 * bytes != 0) throw Failure("a zip is over the limit of 4 GiB or 65,535 files");
  for (int i = 0; i < bytes; ++i) out += char(value >> 8 * i);
}

// Empty if deflating gains nothing.
std::string deflated(const std::string& data) {
  constexpr int best_level = 12;
  const std::unique_ptr<libdeflate_compressor, void (*)(libdeflate_compressor*)> compressor(
      libdeflate_alloc_compressor(best_level), libdeflate_free_compressor);
  std::string out(libdeflate_deflate_compress_bound(compressor.get(), data.size()), '\0');
  out.resize(libdeflate_deflate_compress(compressor.get(), data.data(), data.size(), out.data(),
                                         out.size()));
  return out.size() < data.size() ? out : "";
}

// The link that can stand for an entry, where that is shorter than its bytes are likely to be.
std::optional<std::string> link_for(const ZipEntry& entry, const std::vector<ZipEntry>& entries) {
  constexpr size_t least_bytes = 256;
  if (!entry.may_link || entry.data.size() < least_bytes) return std::nullopt;
  const ZipEntry& first = *std::ranges::find_if(entries, [&](const ZipEntry& other) {
    return other.executable == entry.executable && other.data == entry.data;
  });
  if (&first == &entry) return std::nullopt;
  return fs::path(first.name).lexically_relative(fs::path(entry.name).parent_path());
}

// libarchive converts names by the thread's locale, and gives up on UTF-8 ones in the C locale.
struct Utf8Names {
  locale_t utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
  locale_t before = uselocale(utf8);
  ~Utf8Names() {
    uselocale(before);
    if (utf8) freelocale(utf8);
  }
};

}  // namespace

// libarchive's writer adds about 60 bytes of extra fields to each file, which a score would count.
std::string make_zip(const std::vector<ZipEntry>& entries) {
  constexpr uint64_t version = 20;
  constexpr uint64_t made_on_unix = 3 << 8;
  constexpr uint64_t first_of_january_1980 = 0x21 << 16;
  std::string zip;
  std::string directory;
  for (const ZipEntry& entry : entries) {
    const auto link = link_for(entry, entries);
    const std::string& data = link ? *link : entry.data;
    const std::string packed = entry.deflate && !link ? deflated(data) : "";
    const std::string& body = packed.empty() ? data : packed;
    std::string header;
    put(header, version, 2);
    put(header, 0, 2);
    put(header, packed.empty() ? 0 : 8, 2);
    put(header, first_of_january_1980, 4);
    put(header, libdeflate_crc32(0, data.data(), data.size()), 4);
    put(header, body.size(), 4);
    put(header, data.size(), 4);
    put(header, entry.name.size(), 2);
    put(header, 0, 2);

    directory += "PK\1\2";
    put(directory, made_on_unix | version, 2);
    directory += header;
    put(directory, 0, 6);
    put(directory, uint64_t(link ? 0120777 : entry.executable ? 0100755 : 0100644) << 16, 4);
    put(directory, zip.size(), 4);
    directory += entry.name;
    (zip += "PK\3\4" + header + entry.name) += body;
  }
  std::string end = "PK\5\6";
  put(end, 0, 4);
  put(end, entries.size(), 2);
  put(end, entries.size(), 2);
  put(end, directory.size(), 4);
  put(end, zip.size(), 4);
  put(end, 0, 2);
  return zip += directory + end;
}

Strings unpack_zip(const fs::path& zip, const fs::path& folder, uint64_t limit_bytes, Links links) {
  const Utf8Names names_in_utf8;
  const std::unique_ptr<archive, int (*)(archive*)> reader(archive_read_new(), archive_read_free);
  const auto refuse = [&](const std::string& cause) {
    throw Failure(printable(fmt::format("{}: {}", zip.filename().string(), cause)));
  };
  const auto check = [&](la_ssize_t result) {
    const char* cause = archive_error_string(reader.get());
    if (result < 0) refuse(fmt::format("not a sound zip: {}", cause ? cause : "it is cut short"));
    return result;
  };
  const auto check_size = [&](uint64_t bytes) {
    if (bytes > limit_bytes)
      refuse(fmt::format("its unpacked size is over the limit of {} bytes",
                         group_digits(limit_bytes)));
  };
  // libarchive does not know a zip of no files.
  const std::string empty = make_zip({});
  if (is_file(zip) && fs::file_size(zip) == empty.size() && read_file(zip) == empty) return {};
  archive_read_support_format_zip_seekable(reader.get());
  check(archive_read_open_filename(reader.get(), zip.c_str(), 1 << 16));

  Strings names;
  uint64_t unpacked_bytes = 0;
  std::array<char, 1 << 16> buffer;
  archive_entry* entry = nullptr;
  while (check(archive_read_next_header(reader.get(), &entry)) != ARCHIVE_EOF) {
    const std::string name = archive_entry_pathname(entry) ? archive_entry_pathname(entry) : "";
    if (!stays_inside(name)) refuse(fmt::format("the path '{}' escapes its folder", name));
    if (archive_entry_filetype(entry) == AE_IFDIR) continue;
    const char* link = links == Links::copy ? archive_entry_symlink(entry) : nullptr;
    const std::string twin = link ? (fs::path(name).parent_path() / link).lexically_normal() : "";
    if (link ? !stays_inside(twin) || !is_file(folder / twin)
             : archive_entry_filetype(entry) != AE_IFREG)
      refuse(name + " is a link or a device, not a plain file");
    if (names.size() == max_entries) refuse("it is over the limit of 65,535 files");
    check_size(unpacked_bytes + std::min<uint64_t>(archive_entry_size(entry), INT64_MAX));
    std::error_code clash;
    fs::create_directories((folder / name).parent_path(), clash);
    if (clash || fs::exists(folder / name, clash) || clash)
      refuse(name + " clashes with another name, or is too long");
    names.push_back(name);
    if (link) {
      check_size(unpacked_bytes += fs::file_size(folder / twin));
      fs::copy_file(folder / twin, folder / name);
      continue;
    }
    File file(folder / name, O_WRONLY | O_CREAT | O_EXCL,
              archive_entry_perm(entry) & 0100 ? 0755 : 0644);
    while (const la_ssize_t count =
               check(archive_read_data(reader.get(), buffer.data(), buffer.size()))) {
      check_size(unpacked_bytes += count);
      file.write({buffer.data(), size_t(count)});
    }
  }
  return names;
}

}  // namespace packscore
