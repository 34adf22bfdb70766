#include "harness/entry/entry.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "harness/base/error.hpp"
#include "harness/base/limits.hpp"
#include "harness/base/units.hpp"
#include "harness/entry/own_main.hpp"
#include "harness/entry/packers.hpp"
#include "harness/entry/sheet_sum.hpp"
#include "harness/package/program.hpp"
#include "harness/package/zip.hpp"
#include "harness/process/sandbox.hpp"
#include "harness/run/kept_packages.hpp"

namespace packscore {
namespace {

void check_package(const Recipe& program, std::string_view role, bool counted) {
  require(!program.gpu && !(counted && program.needs) && program.library_folders.empty(),
          fmt::format("the {} must do with its package alone", role));
  Strings fixed;
  for (const std::string& name : program.added)
    if (is_within(name, fixed_folder)) fixed.push_back(added_label(name));
  require(fixed.empty(),
          fmt::format("the {} needs {} at that fixed path, where a contest's judge would not have "
                      "it. Have it look for the file in its working folder, or on PATH",
                      role, brief_list(fixed)));
  for (const Strings& tools : {program.interpreters, program.build_tools})
    for (const std::string& tool : tools)
      require(!contains(tool, "/") || is_system_path(tool),
              fmt::format("the {}'s {} is not one of the system's programs", role, tool));
}

void check_program(const Recipe& program, std::string_view role) {
  require(program.build.empty() || program.build == Strings{"sh", "build"},
          fmt::format("the {} may be built only by `sh build`, which is counted", role));
  const std::string& called = program.command.at(0);
  const bool packed = (called.starts_with("./") && stays_inside(called)) ||
                      std::ranges::count(program.added, "bin/" + called) > 0;
  const bool from_system = !contains(called, "/") || is_system_path(called);
  // A longer name than any real one is not looked up.
  const bool interpreter =
      from_system && called.size() < 100 && !contains(called, "..") && is_interpreter(called);
  require(packed || interpreter,
          fmt::format("the {}'s command runs {}, which is neither in its zip nor one of the "
                      "system's interpreters",
                      role, called.substr(0, 100)));
  for (const auto& [name, value] : program.environment)
    require(!name.empty() && !isdigit(uint8_t(name[0])) &&
                std::ranges::all_of(name, [](uint8_t c) { return isalnum(c) || c == '_'; }),
            fmt::format("'{}' cannot name a variable", name.substr(0, 100)));
}

void check_file_names(const Entry& entry) {
  const Rules& rules = entry.rules;
  const std::string& packer = entry.sheet.packer;
  require(rules.packers.empty() ? packer == "zip" : std::ranges::count(rules.packers, packer) > 0,
          fmt::format("the rules {} take no decoder packed by {}", rules.terms.name, packer));
  std::set<std::string> wanted{packed_decoder_name(packer)};
  if (rules.terms.counts_compressor) wanted.insert(compressor_name);
  // Where names are not counted they are fixed, so that they can hold nothing.
  if (!rules.self_contained_main)
    for (const std::string& name : data_files(entry))
      wanted.insert(std::string(data_prefix) + name);
  for (const auto& [name, digest] : entry.sheet.files) {
    const bool data = name.starts_with(data_prefix) && name.size() > data_prefix.size() &&
                      name.find('/', data_prefix.size()) == std::string::npos;
    require(wanted.erase(name) || (data && rules.self_contained_main),
            fmt::format("{} has no place in an entry under the rules {}", name, rules.terms.name));
    const uint64_t limit_bytes = rules.limits.data_file_bytes.value_or(UINT64_MAX);
    require(!data || digest.bytes <= limit_bytes,
            fmt::format("{} is over the rules' limit of {} bytes for a data file", name,
                        group_digits(limit_bytes)));
  }
  if (!wanted.empty()) throw Failure(*wanted.begin() + " is missing");
}

void check_listed_files(const std::vector<ListedFile>& claimed,
                        const std::vector<ListedFile>& found) {
  std::map<std::string, Digest> claims;
  for (const auto& [name, digest] : claimed)
    require(claims.emplace(name, digest).second, "the score sheet lists " + name + " twice");
  for (const auto& [name, digest] : found) {
    const auto claim = claims.find(name);
    require(claim != claims.end(), name + " is not in the score sheet");
    require(claim->second.bytes == digest.bytes,
            fmt::format("{} has {} bytes, but the score sheet claims {}", name,
                        group_digits(digest.bytes), group_digits(claim->second.bytes)));
    require(claim->second == digest, name + ": its hash differs from the score sheet's");
    claims.erase(claim);
  }
  if (!claims.empty())
    throw Failure(printable(claims.begin()->first) + " is in the score sheet but is missing");
}

void check_originals(const Entry& entry) {
  const std::vector<CorpusFile>& files = entry.corpus.files;
  const std::vector<ListedFile>& claims = entry.sheet.originals;
  require(claims.size() == files.size(),
          fmt::format("the score sheet lists {} originals, but {} has {}", claims.size(),
                      entry.corpus.name, files.size()));
  for (size_t i = 0; i < files.size(); ++i)
    require(claims[i].name == files[i].name && matches(files[i], claims[i].digest),
            fmt::format("the score sheet's {} is not the {} of the manifest of {}", claims[i].name,
                        files[i].name, entry.corpus.name));
}

void check_claim(std::string_view what, uint64_t claimed, uint64_t found) {
  require(claimed == found, fmt::format("the score sheet claims {} for {}, but it is {}",
                                        group_digits(claimed), what, group_digits(found)));
}

// A sheet stays true when its record falls, so it is held to the record that it names.
void check_record(const Entry& entry) {
  if (!entry.sheet.record) return;
  const RecordGap& claim = *entry.sheet.record;
  Rules then = entry.rules;
  std::erase_if(then.records, [&](const PublishedRecord& record) {
    return record.total_bytes != claim.record_bytes || record.name != claim.holder;
  });
  const auto gap = gap_to_record(then, entry.corpus.name, entry.sheet.total_bytes);
  require(gap.has_value(), "the score sheet names a record that is not published for its corpus");
  require(
      claim.distance_bytes == gap->distance_bytes && claim.payout_cents == gap->payout_cents,
      "the score sheet's distance to the record, or its payout, does not follow from its total");
}

void add_up(Entry& entry) {
  Sheet& sheet = entry.sheet;
  sheet.terms = count_terms(entry.rules, sheet);
  sheet.total_bytes = total_of(sheet.terms);
  sheet.record = gap_to_record(entry.rules, sheet.corpus, sheet.total_bytes);
}

void list_packages(Entry& entry) {
  if (!entry.rules.terms.raw_executables) return;
  entry.sheet.decoder_files = listing_of(entry_program(entry, decoder_name));
  if (entry.sheet.encoder)
    entry.sheet.compressor_files = listing_of(entry_program(entry, compressor_name));
}

}  // namespace

Strings data_files(const Entry& entry) {
  Strings names;
  if (entry.rules.self_contained_main) {
    for (const ListedFile& file : entry.sheet.files)
      if (file.name.starts_with(data_prefix)) names.push_back(file.name.substr(data_prefix.size()));
  } else {
    for (size_t i = 0; i < entry.corpus.files.size(); ++i) names.push_back(data_file_name(i));
  }
  return names;
}

PackedProgram entry_program(const Entry& entry, const std::string& name) {
  const Sheet& sheet = entry.sheet;
  if (name == decoder_name && !entry.rules.packers.empty()) {
    const std::string file = own_main_file(sheet.decoder);
    const fs::path packed = entry.folder / packed_decoder_name(sheet.packer);
    const std::string bytes = unpack_single(packed, sheet.packer, file);
    require(file != "decode" || bytes.starts_with("\177ELF"), "decode is not a Linux executable");
    return {sheet.decoder, {{file, bytes, file == "decode"}}};
  }
  PackedProgram program = unpack_program(
      entry.folder / name, name == decoder_name ? sheet.decoder : *sheet.encoder, max_entry_bytes);
  for (const ZipEntry& file : program.files)
    require(!is_within(file.name, fixed_folder) || program.was_added(file.name),
            fmt::format("{} holds {}, which has no place in an entry", name, printable(file.name)));
  return program;
}

void put_program(Entry& entry, const std::string& name, const PackedProgram& program) {
  Sheet& sheet = entry.sheet;
  const bool is_decoder = name == decoder_name;
  PackedFile packed;
  if (is_decoder && !entry.rules.packers.empty()) {
    if (const auto fault = own_main_fault(program.recipe, entry.rules)) throw Failure(*fault);
    require(program.files.size() == 1, "under these rules the decoder must be a single file");
    packed = pack_smallest(program.files[0], entry.rules.packers);
    sheet.packer = packed.packer;
  } else {
    packed.bytes = cached_zip(program.files);
  }
  const std::string file_name = is_decoder ? packed_decoder_name(sheet.packer) : name;
  write_file(entry.folder / file_name, packed.bytes);
  (is_decoder ? sheet.decoder : sheet.encoder.emplace()) = program.recipe;
  if (entry.rules.terms.raw_executables)
    (is_decoder ? sheet.decoder_files : sheet.compressor_files) = listing_of(program);
  std::erase_if(sheet.files, [&](const ListedFile& file) { return file.name == file_name; });
  sheet.files.push_back({file_name, hash_text(packed.bytes)});
  std::ranges::sort(sheet.files, {}, &ListedFile::name);
  add_up(entry);
}

bool bring_up_to_date(Entry& entry) {
  Rules today = load_rules(entry.sheet.rules);
  const bool same_terms = today.terms == entry.rules.terms;
  if (today.terms.edition == entry.sheet.edition || (entry.folder.empty() && !same_terms))
    return false;
  entry.sheet.edition = today.terms.edition;
  entry.rules = std::move(today);
  if (same_terms) {
    entry.sheet.record = gap_to_record(entry.rules, entry.sheet.corpus, entry.sheet.total_bytes);
  } else {
    list_packages(entry);
    add_up(entry);
  }
  return true;
}

Entry entry_of(Sheet sheet, const fs::path& folder) try {
  Rules rules = load_rules(sheet.rules, sheet.edition);
  Corpus corpus = load_corpus(sheet.corpus);
  return {folder, std::move(sheet), std::move(rules), std::move(corpus)};
} catch (const UsageError& error) {
  throw Failure(fmt::format("{}: {}", sheet_name, error.what()));
}

void check_form(const Entry& entry) {
  const Sheet& sheet = entry.sheet;
  check_file_names(entry);
  require(sheet.encoder.has_value() == entry.rules.terms.counts_compressor,
          "the score sheet must have an encoder just where the rules count the compressor");
  check_package(sheet.decoder, "decoder", entry.rules.terms.decoder_weight > 0);
  if (sheet.encoder) check_package(*sheet.encoder, "compressor", true);
  if (sheet.encoder) check_program(*sheet.encoder, "compressor");
  if (!entry.rules.self_contained_main)
    check_program(sheet.decoder, "decoder");
  else if (const auto fault = own_main_fault(sheet.decoder, entry.rules))
    throw Failure(*fault);
  Strings names;
  for (const CorpusFile& file : entry.corpus.files) names.push_back(file.name);
  require(sheet.solid_order.empty() ||
              (sheet.solid && std::ranges::is_permutation(sheet.solid_order, names)),
          "the score sheet's solid_order is not an order of its corpus's files");
  require(sheet.solid == (data_files(entry).size() < entry.corpus.files.size()),
          "the score sheet is wrong about whether the entry is solid");
}

Entry read_entry(const fs::path& zip, const fs::path& folder) {
  Strings names = unpack_zip(zip, folder, max_entry_bytes);
  std::ranges::sort(names);
  require(std::ranges::binary_search(names, sheet_name),
          fmt::format("the zip holds no {}: it is cut short, or is not an entry", sheet_name));
  require(fs::file_size(folder / sheet_name) <= max_manifest_bytes,
          fmt::format("{} is over the limit of {} bytes", sheet_name,
                      group_digits(max_manifest_bytes)));
  Entry entry = entry_of(parse_sheet(read_file(folder / sheet_name)), folder);
  Sheet& sheet = entry.sheet;

  std::vector<ListedFile> found;
  for (const std::string& name : names)
    if (name != sheet_name && name != steps_name && name != hashes_name)
      found.push_back({name, hash_file(folder / name)});
  check_listed_files(sheet.files, found);
  sheet.files = found;
  check_originals(entry);
  check_form(entry);
  list_packages(entry);
  const Terms terms = count_terms(entry.rules, sheet);
  for (const Term& term : all_terms)
    check_claim(fmt::format("the {}", term.name), sheet.terms.*term.bytes, terms.*term.bytes);
  check_claim("the total", sheet.total_bytes, total_of(terms));
  check_record(entry);
  sheet.record = gap_to_record(entry.rules, sheet.corpus, sheet.total_bytes);
  return entry;
}

}  // namespace packscore
