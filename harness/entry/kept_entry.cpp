#include "harness/entry/kept_entry.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <algorithm>

#include "harness/base/error.hpp"
#include "harness/entry/own_main.hpp"
#include "harness/entry/sheet_sum.hpp"
#include "harness/ledger/scores.hpp"
#include "harness/run/kept_packages.hpp"

namespace packscore {
namespace {

// Another machine has its interpreter somewhere else, and need not be told where this one's is.
Recipe for_any_machine(Recipe recipe) {
  const auto by_name = [](std::string& word) {
    if (!word.starts_with('/') || is_system_path(word) || !is_file(word)) return;
    if (const auto tool = as_interpreter(word))
      word = tool->name;
    else if (const auto build_tool = as_build_tool(word))
      word = build_tool->name;
  };
  by_name(recipe.command[0]);
  std::ranges::for_each(recipe.interpreters, by_name);
  std::ranges::for_each(recipe.build_tools, by_name);
  return recipe;
}

void copy_archive(const KeptRun& run, const Row& row, size_t index, Entry& entry) {
  const std::string name = std::string(data_prefix) + data_file_name(index);
  File copy(entry.folder / name, O_WRONLY | O_CREAT | O_EXCL);
  const Digest digest = copy_and_hash(kept_file(run.folder, row.archive, "the archive"), copy);
  require(digest.sha256 == row.archive_sha256,
          row_name(row) + ": the archive's SHA-256 differs from the ledger's");
  entry.sheet.files.push_back({name, digest});
}

// For each member of a row that holds the whole corpus, its place in the corpus.
std::optional<std::vector<size_t>> order_in(const Row& row, const Corpus& corpus) {
  const std::vector<Member> members = members_of(row);
  if (members.size() != corpus.files.size()) return std::nullopt;
  std::vector<size_t> order;
  std::vector<bool> taken(members.size());
  for (const Member& member : members) {
    size_t place = 0;
    while (place < taken.size() && (taken[place] || !matches(corpus.files[place], member.digest)))
      ++place;
    if (place == taken.size()) return std::nullopt;
    taken[place] = true;
    order.push_back(place);
  }
  return order;
}

// Gives the originals' lengths, in the order in which they were coded.
std::vector<uint64_t> list_originals(const std::vector<const Row*>& rows, Entry& entry) {
  Sheet& sheet = entry.sheet;
  const auto order = sheet.solid ? order_in(*rows[0], entry.corpus) : std::nullopt;
  sheet.originals.resize(entry.corpus.files.size());
  std::vector<uint64_t> lengths;
  for (const Row* row : rows)
    for (const Member& member : members_of(*row)) {
      const size_t place = order ? (*order)[lengths.size()] : lengths.size();
      sheet.originals[place] = {entry.corpus.files[place].name, member.digest};
      lengths.push_back(member.digest.bytes);
      if (order && !std::ranges::is_sorted(*order))
        sheet.solid_order.push_back(sheet.originals[place].name);
    }
  return lengths;
}

Making making_of(const std::vector<const Row*>& rows, const CompressorRecord& record,
                 const PackedProgram& decoder) {
  Making making{record.encode, {}, true};
  for (const Row* row : rows)
    making.encode =
        combined(making.encode, {row->encode.wall_s.value_or(0), row->encode.cpu_s.value_or(0),
                                 row->encode.peak_memory_bytes.value_or(0)});
  for (const ListedFile& file : listing_of(decoder)) {
    const auto is_named = [&](const fs::path& word) {
      return word.lexically_normal() == file.name;
    };
    if (!decoder.was_added(file.name) && (file.digest.sha256 == record.program_sha256 ||
                                          std::ranges::any_of(record.encode, is_named)))
      making.decoder_only = false;
  }
  // A tree whose build makes one program for both commands.
  if (!decoder.recipe.build.empty() && !record.decode.empty() &&
      record.encode[0] == record.decode[0])
    making.decoder_only = false;
  return making;
}

}  // namespace

const CompressorRecord& chosen_record(const KeptRun& run, const std::string& spec) {
  Strings labels;
  std::vector<const CompressorRecord*> chosen;
  std::string wanted = spec;
  const auto& records = run.ledger.compressors;
  if (!spec.empty() && std::ranges::count(records, spec, &CompressorRecord::compressor) != 1 &&
      std::ranges::none_of(records, [&](const auto& one) { return one.label() == spec; }))
    wanted = resolve_spec(spec)[0].label();
  for (const CompressorRecord& record : records) {
    labels.push_back(record.label());
    if (wanted.empty() || wanted == record.compressor || wanted == record.label())
      chosen.push_back(&record);
  }
  if (chosen.size() != 1)
    throw UsageError(fmt::format("choose one of the run's compressors with -c: {}",
                                 printable(join(labels, ", "))));
  return *chosen[0];
}

std::vector<const Row*> rows_holding(const KeptRun& run, const CompressorRecord& record,
                                     const Corpus& corpus) {
  std::multimap<uint64_t, const Row*> by_size;
  std::string trouble;
  for (const Row& row : run.ledger.rows) {
    if (row.compressor != record.compressor || row.preset != record.preset) continue;
    if (row.status != Status::ok) {
      trouble = fmt::format("; {} is {}", row_name(row), status_name(row.status));
    } else if (order_in(row, corpus)) {
      return {&row};
    } else if (row.members.size() <= 1) {
      by_size.emplace(row.input_bytes.value_or(0), &row);
    }
  }
  std::vector<const Row*> rows;
  for (const CorpusFile& file : corpus.files) {
    const auto [first, last] = by_size.equal_range(file.bytes);
    const auto found = std::find_if(first, last, [&](const auto& candidate) {
      return matches(file, members_of(*candidate.second)[0].digest);
    });
    if (found == last)
      throw UsageError(fmt::format("the run has no finished archive of {}/{} by {}{}", corpus.name,
                                   printable(file.name), printable(record.label()), trouble));
    rows.push_back(found->second);
  }
  return rows;
}

void check_fit(const std::string& name, const PackedProgram& decoder, const Rules& rules,
               bool solid) {
  if (solid && !rules.self_contained_main)
    throw UsageError(fmt::format("the rules {} have no solid entries", rules.terms.name));
  if (decoder.recipe.gpu) throw UsageError(name + " asks for a GPU, and an entry is given none");
  if (decoder.recipe.needs && rules.terms.decoder_weight > 0)
    throw UsageError(fmt::format("{}: an entry must hold the whole decoder, but it needs {}", name,
                                 *decoder.recipe.needs));
  if (!rules.self_contained_main) return;
  with_own_main(decoder, name, rules,
                solid ? std::optional(std::vector<uint64_t>()) : std::nullopt);
}

Entry entry_from_run(const KeptRun& run, const CompressorRecord& record, const Corpus& corpus,
                     const Rules& rules, const fs::path& folder) {
  const std::vector<const Row*> rows = rows_holding(run, record, corpus);
  Entry entry{folder, {}, rules, corpus};
  Sheet& sheet = entry.sheet;
  sheet.packscore = PACKSCORE_VERSION;
  sheet.rules = rules.terms.name;
  sheet.edition = rules.terms.edition;
  sheet.corpus = corpus.name;
  sheet.compressor = record.compressor;
  sheet.preset = record.preset;
  sheet.solid = rows.size() < corpus.files.size();

  PackedProgram decoder = kept_decoder(record, run.folder);
  check_fit(record.compressor, decoder, rules, sheet.solid);
  sheet.making = making_of(rows, record, decoder);
  const std::vector<uint64_t> lengths = list_originals(rows, entry);
  if (rules.self_contained_main)
    decoder = with_own_main(decoder, record.compressor, rules,
                            sheet.solid ? std::optional(lengths) : std::nullopt);
  fs::create_directories(folder / data_prefix);
  for (size_t i = 0; i < rows.size(); ++i) copy_archive(run, *rows[i], i, entry);
  if (rules.terms.counts_compressor) {
    if (!record.compressor_package)
      throw UsageError(fmt::format(
          "the rules {0} count the compressor, which this run did not keep. It must be an "
          "executable, and the run must be made with `packscore run --rules {0}`",
          rules.terms.name));
    put_program(entry, compressor_name, kept_encoder(record, run.folder));
  }
  decoder.recipe = for_any_machine(decoder.recipe);
  put_program(entry, decoder_name, decoder);
  return entry;
}

}  // namespace packscore
