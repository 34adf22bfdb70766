// The entry reader: all that `verify` does before it runs anything. It may only throw a Failure.
#include <fcntl.h>

#include <cstdlib>

#include "harness/base/error.hpp"
#include "harness/entry/entry_text.hpp"
#include "harness/package/zip.hpp"

using namespace packscore;

namespace {

// A zip's checksums stop nearly every mutation. So input that is not a zip is packed into one
// first: its lines of the form "==NAME" start the files.
std::string as_zip(std::string_view input) {
  if (input.starts_with("PK")) return std::string(input);
  constexpr size_t most_files = 40;
  constexpr size_t longest_name = 300;
  std::vector<ZipEntry> files;
  for (const std::string& line : split(input, '\n')) {
    if (line.starts_with("==") && files.size() < most_files)
      files.push_back({line.substr(2, longest_name), "", false, false});
    else if (!files.empty())
      files.back().data += line;
  }
  return make_zip(files);
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  static const TempFolder scratch;
  const fs::path zip = scratch.path() / "entry.zip";
  File(zip, O_WRONLY | O_CREAT | O_TRUNC)
      .write(as_zip({reinterpret_cast<const char*>(data), size}));
  const TempFolder folder(scratch.path());
  std::optional<Entry> entry;
  try {
    entry = read_entry(zip, folder.path());
  } catch (const Failure&) {
    return 0;
  }
  // What was accepted can be shown, and its sheet survives being written and read.
  steps_text(*entry, places_in_zip(*entry));
  const std::string sheet = sheet_text(entry->sheet);
  if (sheet_text(parse_sheet(sheet)) != sheet) abort();
  return 0;
}
