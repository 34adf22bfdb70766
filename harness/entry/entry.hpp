// An unpacked entry, and all that can be checked without running it.
#pragma once

#include "harness/corpus/corpus.hpp"
#include "harness/entry/sheet.hpp"
#include "harness/score/rules.hpp"

namespace packscore {

// An entry, and each zip inside it, may unpack to this much: twice enwik9 uncompressed.
constexpr uint64_t max_entry_bytes = 2'000'000'000;

struct Entry {
  fs::path folder;
  Sheet sheet;
  // This installation's own. The sheet only names them.
  Rules rules;
  Corpus corpus;
  // For an entry of format version 1 that was undercounted: its sheet now has the corrected total.
  std::optional<std::string> correction = {};
  // For an entry of an earlier edition: how it stands under the other of that and today's.
  std::optional<std::string> edition_note = {};
};

// The names of the data files, without their folder, in the order in which they are decoded.
Strings data_files(const Entry& entry);

// `name` is `decoder_name` or `compressor_name`.
PackedProgram entry_program(const Entry& entry, const std::string& name);
// Writes the program's zip in place of any other, and makes the sheet's sums true again.
void put_program(Entry& entry, const std::string& name, const PackedProgram& program);

// Gives an entry of an earlier edition today's rules and its total under them, and says whether it
// was one. With no folder, that is possible only where the terms are the same.
bool bring_up_to_date(Entry& entry);
// The rules and the corpus that a sheet names. Throws a Failure.
Entry entry_of(Sheet sheet, const fs::path& folder);

// Throws a Failure if the files or the commands are not as the rules want them.
void check_form(const Entry& entry);

// Unpacks into an empty folder. Throws a Failure for a damaged zip, a wrong form, and any size,
// hash or sum in the sheet that is not true.
Entry read_entry(const fs::path& zip, const fs::path& folder);

}  // namespace packscore
