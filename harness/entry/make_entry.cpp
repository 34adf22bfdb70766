#include "harness/entry/make_entry.hpp"

#include <fcntl.h>
#include <fmt/core.h>

#include <algorithm>

#include "harness/base/error.hpp"
#include "harness/base/units.hpp"
#include "harness/entry/entry_text.hpp"
#include "harness/entry/own_main.hpp"
#include "harness/entry/sum.hpp"
#include "harness/package/build.hpp"
#include "harness/package/package.hpp"
#include "harness/package/program.hpp"
#include "harness/package/zip.hpp"
#include "harness/run/decode.hpp"

namespace packscore {
namespace {

void check_fit(const Compressor& compressor, const Rules& rules, Layout layout) {
  if (layout == Layout::solid && !rules.self_contained_main)
    throw UsageError(fmt::format("the rules {} have no solid entries", rules.terms.name));
  if (compressor.gpu)
    throw UsageError(compressor.name + " asks for a GPU, and an entry is given none");
  if (rules.self_contained_main && !compressor.decoder.source)
    throw UsageError(
        fmt::format("the rules {} need the decoder as C++ source, and the manifest of {} has no "
                    "decoder.source; add it, or use --rules ltcb",
                    rules.terms.name, compressor.name));
}

// All files are checked first, so that a long encode is not lost to the last of them.
std::vector<ListedFile> checked_originals(const Corpus& corpus) {
  generate_corpus(corpus);
  std::vector<ListedFile> originals;
  for (const CorpusFile& file : corpus.files) {
    const fs::path path = stored_path(corpus, file);
    if (!is_file(path))
      throw Blocked(fmt::format("{}/{} is not in the corpus store. {}", corpus.name,
                                printable(file.name), how_to_get(corpus)));
    originals.push_back({file.name, hash_file(path)});
    if (const auto fault = corpus_file_fault(file, path, originals.back().digest))
      throw Failure(*fault);
  }
  return originals;
}

DecoderPackage whole_package(const Compressor& compressor, std::string_view role) {
  DecoderPackage package = make_decoder_package(compressor);
  if (!package.whole)
    throw UsageError(fmt::format("{}: an entry must hold the whole {}, but {}", compressor.name,
                                 role, package.note.value_or("its files are not known")));
  return package;
}

// The encode command, packed as a ready-made decoder is: its program, libraries and named files.
DecoderPackage encoder_package(Compressor compressor) {
  compressor.decode = compressor.encode;
  compressor.decoder = {};
  DecoderPackage package = make_decoder_package(compressor);
  if (!package.whole)
    throw UsageError(
        compressor.name +
        ": these rules count the compressor, which must be an executable, not a script");
  return package;
}

PackedProgram program_of(const Recipe& recipe) {
  return {recipe.build ? Strings{"sh", "build"} : Strings(), recipe.decode, recipe.environment,
          recipe.libraries};
}

class Maker {
 public:
  Maker(Entry blank, const Compressor& compressor, std::optional<double> timeout_s)
      : blank_(std::move(blank)),
        compressor_(compressor),
        decoder_(whole_package(compressor, "decoder")),
        timeout_s_(timeout_s) {
    Sheet& sheet = blank_.sheet;
    sheet.decoder = blank_.rules.self_contained_main ? own_main_program(compressor)
                                                     : program_of(decoder_.recipe);
    if (!blank_.rules.terms.counts_compressor) return;
    encoder_ = encoder_package(compressor);
    sheet.encoder = program_of(encoder_->recipe);
  }

  [[nodiscard]] Entry make(bool solid) const {
    Entry entry = blank_;
    Sheet& sheet = entry.sheet;
    entry.folder /= solid ? "solid" : "files";
    sheet.solid = solid;
    fs::create_directories(entry.folder / data_prefix);
    const auto add = [&](const char* name, const std::string& zip) {
      write_file(entry.folder / name, zip);
      sheet.files.push_back({name, hash_text(zip)});
    };
    add(decoder_name, entry.rules.self_contained_main ? own_main_zip(solid) : decoder_.zip);
    if (encoder_) add(compressor_name, encoder_->zip);
    const std::vector<CorpusFile>& files = entry.corpus.files;
    if (solid) encode(files, data_file_name(0), entry);
    for (size_t i = 0; !solid && i < files.size(); ++i)
      encode({files[i]}, data_file_name(i), entry);
    std::ranges::sort(sheet.files, {}, &ListedFile::name);
    sheet.terms = count_terms(entry.rules, sheet);
    sheet.total_bytes = total_of(sheet.terms);
    sheet.record = gap_to_record(entry.rules, sheet.corpus, sheet.total_bytes);
    return entry;
  }

 private:
  // The decoder's package without its build script, and with the entry's own main.
  [[nodiscard]] std::string own_main_zip(bool solid) const {
    std::optional<std::vector<uint64_t>> solid_bytes;
    if (solid) {
      solid_bytes.emplace();
      for (const CorpusFile& file : blank_.corpus.files) solid_bytes->push_back(file.bytes);
    }
    const TempFolder scratch;
    write_file(scratch.path() / decoder_name, decoder_.zip);
    const fs::path unpacked = scratch.path() / "unpacked";
    std::vector<ZipEntry> entries;
    for (const std::string& name :
         unpack_zip(scratch.path() / decoder_name, unpacked, max_entry_bytes)) {
      if (name == "build") continue;
      const std::string data = read_file(unpacked / name);
      entries.push_back(
          {name, name == own_main_source ? with_own_main(data, compressor_, solid_bytes) : data});
    }
    return make_zip(entries);
  }

  // Joins `files`, and adds their archive to the entry as the data file `name`.
  void encode(const std::vector<CorpusFile>& files, const std::string& name, Entry& entry) const {
    const std::string subject = files.size() == 1 ? printable(files[0].name) : "all files as one";
    fmt::print(stderr, "Encoding {}\n", subject);
    Workspace workspace;
    {
      File input(workspace.path(input_name), O_WRONLY | O_CREAT | O_EXCL);
      for (const CorpusFile& file : files) copy_and_hash(stored_path(entry.corpus, file), input);
      set_fixed_time(input);
    }
    const Outcome outcome = workspace.run(encoder_invocation(compressor_.encode, compressor_),
                                          {timeout_s_, {}}, input_name, archive_name);
    if (outcome.status != Status::ok) throw Failure(outcome.describe(subject + ": the encoder"));
    const auto archive = workspace.product(archive_name);
    if (!archive) throw Failure(subject + ": the encoder wrote no archive");
    const std::string place = std::string(data_prefix) + name;
    File kept(entry.folder / place, O_WRONLY | O_CREAT | O_EXCL);
    entry.sheet.files.push_back({place, copy_and_hash(*archive, kept)});
  }

  Entry blank_;
  const Compressor& compressor_;
  DecoderPackage decoder_;
  std::optional<DecoderPackage> encoder_;
  std::optional<double> timeout_s_;
};

// A layout with a data file too long for the rules loses to one without.
std::pair<bool, uint64_t> cost(const Entry& entry) {
  const uint64_t limit_bytes = entry.rules.limits.data_file_bytes.value_or(UINT64_MAX);
  const bool too_long = std::ranges::any_of(entry.sheet.files, [&](const ListedFile& file) {
    return file.name.starts_with(data_prefix) && file.digest.bytes > limit_bytes;
  });
  return {too_long, entry.sheet.total_bytes};
}

}  // namespace

Entry make_entry(const Corpus& corpus, const Compressor& compressor, const Rules& rules,
                 Layout layout, const TrialOptions& options, const fs::path& folder) {
  check_fit(compressor, rules, layout);
  Entry entry{folder, {}, rules, corpus};
  entry.sheet.packscore = PACKSCORE_VERSION;
  entry.sheet.rules = rules.terms.name;
  entry.sheet.corpus = corpus.name;
  entry.sheet.compressor = compressor.name;
  entry.sheet.preset = compressor.preset;
  entry.sheet.originals = checked_originals(corpus);
  const Compressor built = build_compressor(compressor);
  const Maker maker(entry, built, options.timeout_s);

  const bool may_be_solid = rules.self_contained_main && corpus.files.size() > 1;
  entry = maker.make(may_be_solid && layout == Layout::solid);
  if (may_be_solid && layout == Layout::smaller) {
    Entry solid = maker.make(true);
    fmt::print(stderr, "File by file: {} bytes. Solid: {} bytes.\n",
               group_digits(entry.sheet.total_bytes), group_digits(solid.sheet.total_bytes));
    if (cost(solid) < cost(entry)) entry = std::move(solid);
  }
  // What is tried is the sheet as `verify` will read it.
  entry.sheet.trial.isolation = "none";
  entry.sheet = parse_sheet(sheet_text(entry.sheet));
  check_form(entry);
  fmt::print(stderr, "Building the entry's decoder and decoding with it\n");
  entry.sheet.trial = run_trial(entry, options);
  return entry;
}

std::string entry_zip(const Entry& entry) {
  std::vector<ZipEntry> parts{{steps_name, steps_text(entry)},
                              {sheet_name, sheet_text(entry.sheet)},
                              {hashes_name, hashes_text(entry)}};
  uint64_t unpacked_bytes = 0;
  for (const ZipEntry& part : parts) unpacked_bytes += part.data.size();
  for (const ListedFile& file : entry.sheet.files) unpacked_bytes += file.digest.bytes;
  if (unpacked_bytes > max_entry_bytes)
    throw Failure(fmt::format("the entry would be over the limit of {} bytes",
                              group_digits(max_entry_bytes)));
  for (const ListedFile& file : entry.sheet.files)
    parts.push_back({file.name, read_file(entry.folder / file.name), false, false});
  return make_zip(parts);
}

}  // namespace packscore
