#include "harness/entry/make_entry.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "harness/base/error.hpp"
#include "harness/base/units.hpp"
#include "harness/entry/entry_text.hpp"
#include "harness/entry/own_main.hpp"
#include "harness/package/build.hpp"
#include "harness/run/contender.hpp"
#include "harness/run/run.hpp"

namespace packscore {
namespace {

// All files are checked first, so that a long encode is not lost to the last of them.
void check_stored(const Corpus& corpus) {
  generate_corpus(corpus);
  for (const CorpusFile& file : corpus.files) {
    const fs::path path = stored_path(corpus, file);
    if (!is_file(path))
      throw Blocked(fmt::format("{}/{} is not in the corpus store. {}", corpus.name,
                                printable(file.name), how_to_get(corpus)));
    if (const auto fault = corpus_file_fault(file, path, hash_file(path))) throw Failure(*fault);
  }
}

// The entry's own trial decodes, so this run does not.
KeptRun encode_corpus(Plan plan, bool solid, const fs::path& folder) {
  plan.settings.solid = solid;
  plan.encode_only = true;
  KeptRun run{claim_run_folder(folder), {}};
  run.ledger = start_run(plan, run.folder);
  for (const Row& row : run.ledger.rows) {
    if (row.status == Status::blocked) throw Blocked(*row.reason);
    if (row.status != Status::ok) throw Failure(printable(row.file) + ": " + *row.reason);
  }
  return run;
}

void put_first(const Strings& names, Dataset& dataset) {
  auto next = dataset.files.begin();
  for (const std::string& name : names) {
    const auto file = std::ranges::find(next, dataset.files.end(), name, &InputFile::name);
    if (file == dataset.files.end())
      throw UsageError(fmt::format("--order: '{}' is named twice, or is no file of {}",
                                   printable(name), dataset.record.name));
    std::rotate(next++, file, file + 1);
  }
}

// A layout with a data file too long for the rules loses to one without.
std::pair<bool, uint64_t> cost(const Entry& entry) {
  const uint64_t limit_bytes = entry.rules.limits.data_file_bytes.value_or(UINT64_MAX);
  const bool too_long = std::ranges::any_of(entry.sheet.files, [&](const ListedFile& file) {
    return file.name.starts_with(data_prefix) && file.digest.bytes > limit_bytes;
  });
  return {too_long, entry.sheet.total_bytes};
}

Entry tried_entry(Entry entry, const TrialOptions& options, const Surroundings& surroundings) {
  // What is tried is the sheet as `verify` will read it.
  entry.sheet.trial.isolation = "none";
  entry.sheet = parse_sheet(sheet_text(entry.sheet));
  check_form(entry);
  fmt::print(stderr, "Building the entry's decoder and decoding with it\n");
  run_trial(entry, options, surroundings);
  check_form(entry);  // its package may have grown
  return entry;
}

}  // namespace

Entry make_entry(const Corpus& corpus, const Compressor& compressor, const Rules& rules,
                 Layout layout, const Strings& solid_order, const TrialOptions& options,
                 const fs::path& folder) {
  const Compressor built = build_compressor(compressor);
  Plan plan{{find_dataset(corpus.name, ".")}, {compressor}, rules.terms, {}, {}};
  plan.settings.timeout_s = options.timeout_s;
  plan.settings.cores = rules.limits.cores;
  put_first(solid_order, plan.datasets[0]);
  const Surroundings surroundings = surroundings_of(built, plan.datasets, folder);
  const PackedProgram decoder = declared_decoder(built, surroundings.is_original);
  check_fit(compressor.name, decoder, rules, layout == Layout::solid);
  if (rules.terms.counts_compressor && !declared_encoder(built, surroundings.is_original))
    throw UsageError(
        compressor.name +
        ": these rules count the compressor, which must be an executable, not a script");
  check_stored(corpus);

  const bool may_be_solid =
      rules.self_contained_main && corpus.files.size() > 1 && !has_own_main(decoder, rules);
  std::vector<Entry> forms;
  // One form's failure is no failure of the entry while there is another.
  const auto unless_last = [](bool last, bool solid, const auto& work) {
    try {
      work();
    } catch (const Failure& error) {
      if (last) throw;
      fmt::print(stderr, "The {} form fails, so the other is made: {}\n",
                 solid ? "solid" : "file by file", error.what());
    }
  };
  const bool both = may_be_solid && layout == Layout::smaller;
  for (const bool solid : {false, true}) {
    if (!both && solid != (may_be_solid && layout == Layout::solid)) continue;
    const fs::path place = folder / (solid ? "solid" : "files");
    unless_last(!both || (solid && forms.empty()), solid, [&] {
      const KeptRun run = encode_corpus(plan, solid, place / "run");
      forms.push_back(
          entry_from_run(run, run.ledger.compressors[0], corpus, rules, place / "entry"));
    });
  }
  if (forms.size() == 2)
    fmt::print(stderr, "File by file: {} bytes. Solid: {} bytes.\n",
               group_digits(forms[0].sheet.total_bytes), group_digits(forms[1].sheet.total_bytes));
  std::ranges::stable_sort(forms, {}, cost);
  std::optional<Entry> made;
  for (size_t i = 0; !made; ++i)
    unless_last(i + 1 == forms.size(), forms[i].sheet.solid,
                [&] { made = tried_entry(forms[i], options, surroundings); });
  return *made;
}

Entry make_entry(const Corpus& corpus, const KeptRun& run, const CompressorRecord& record,
                 const Rules& rules, TrialOptions options, const fs::path& folder) {
  // A run of format version 1 may lack files, and so may a decoder with a new main.
  Surroundings surroundings = strangers_surroundings(run.ledger.format_version, run.folder);
  surroundings.growth = Growth::adds;
  Entry entry = entry_from_run(run, record, corpus, rules, folder);
  options.encoded = entry.sheet.making->encode;
  return tried_entry(std::move(entry), options, surroundings);
}

std::string entry_zip(const Entry& entry) {
  std::vector<ZipEntry> parts{{steps_name, steps_text(entry, places_in_zip(entry))},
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
