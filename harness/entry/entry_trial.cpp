#include "harness/entry/entry_trial.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "harness/base/error.hpp"
#include "harness/base/units.hpp"
#include "harness/entry/budget.hpp"
#include "harness/entry/own_main.hpp"
#include "harness/run/kept_packages.hpp"

namespace packscore {
namespace {

// The new files and the corpus's must pair off by their hashes. Their names do not matter.
std::optional<std::string> new_files_fault(const Corpus& corpus, const Workspace& workspace,
                                           const std::vector<fs::path>& links) {
  std::multimap<uint64_t, const CorpusFile*> wanted;
  for (const CorpusFile& file : corpus.files) wanted.emplace(file.bytes, &file);
  std::set<std::string> names;
  for (const auto& item : fs::directory_iterator(workspace.path("work")))
    names.insert(item.path().filename());
  for (const fs::path& link : links) names.erase(link.filename());
  Strings strays;
  for (const std::string& name : names) {
    const auto path = workspace.product("work/" + name);
    const auto [first, last] = wanted.equal_range(path ? fs::file_size(*path) : UINT64_MAX);
    const Digest digest = path && first != last ? hash_file(*path) : Digest();
    const auto match = std::find_if(
        first, last, [&](const auto& candidate) { return matches(*candidate.second, digest); });
    if (match == last)
      strays.push_back(name);
    else
      wanted.erase(match);
  }
  if (!wanted.empty())
    return fmt::format("{}: the decoder wrote no file with its hash ({} of {} are missing)",
                       printable(wanted.begin()->second->name), wanted.size(), corpus.files.size());
  if (strays.empty()) return std::nullopt;
  return fmt::format("the decoder must write just the files of {}, but also wrote {}", corpus.name,
                     printable(strays.front()));
}

// Runs a decoder with a main of its own on each data file's name, all in one folder.
Attempt decode_by_names(const Entry& entry, const Runnable& decoder, Conditions conditions) {
  Attempt attempt{{}, {}, std::make_shared<Workspace>()};
  attempt.outcome.status = Status::ok;
  Invocation invocation = decoder.invocation;
  const double allowed_s = *conditions.limits.timeout_s;
  const Strings names = data_files(entry);
  for (size_t i = 0; attempt.ok() && i < std::max<size_t>(names.size(), 1); ++i) {
    invocation.command.resize(decoder.invocation.command.size() - 1);
    if (!names.empty()) invocation.command.push_back(names[i]);
    run_step(
        attempt, invocation, conditions,
        names.empty() ? "the decoder" : fmt::format("{}{}: the decoder", data_prefix, names[i]));
    invocation.links.clear();
    conditions.limits.timeout_s = std::max(allowed_s - attempt.outcome.sample.wall_s, 1e-3);
  }
  if (!attempt.ok()) return attempt;
  if (const auto fault =
          new_files_fault(entry.corpus, *attempt.workspace, decoder.invocation.links))
    attempt.fail(Status::mismatch, *fault);
  return attempt;
}

// Such a decoder finds the data files beside itself.
PackedProgram with_data_files(PackedProgram decoder, const Entry& entry) {
  const std::string own_file = own_main_file(decoder.recipe);
  require(decoder.find(own_file), fmt::format("{} holds no {}", decoder_name, own_file));
  for (const std::string& name : data_files(entry)) {
    const auto clashes = [&](const ZipEntry& file) { return is_within(file.name, name); };
    require(
        name != "decode" && name != fixed_folder && std::ranges::none_of(decoder.files, clashes),
        fmt::format("the data file {} has the name of a file of the decoder's", name));
    decoder.files.push_back({name, read_file(entry.folder / data_prefix / name)});
  }
  return decoder;
}

Attempt decode_file(const Runnable& decoder, const CorpusFile& file, const fs::path& archive,
                    const Conditions& conditions) {
  const auto judge = [&](const Attempt& attempt) -> std::optional<std::string> {
    if (attempt.digest.bytes != file.bytes)
      return fmt::format("the decoder wrote {} bytes, not the {} of the corpus manifest",
                         group_digits(attempt.digest.bytes), group_digits(file.bytes));
    if (matches(file, attempt.digest)) return std::nullopt;
    return "the hash of what the decoder wrote differs from the corpus manifest's";
  };
  return decode_once(decoder, archive, file.bytes, judge, conditions);
}

// Otherwise any small file could be handed in as the compressor.
Attempt encode_again(const Runnable& encoder, const fs::path& original, const fs::path& archive,
                     const Conditions& conditions) {
  Attempt attempt = encode_once(
      encoder, [&](File& copy) { copy_and_hash(original, copy); }, conditions);
  if (attempt.ok() && first_difference(attempt.product, {archive}))
    attempt.fail(Status::mismatch, "the compressor does not make the entry's archive again");
  return attempt;
}

// Puts what the program turned out to need into the entry, and adds those files to `gained`.
void take_in_growth(Entry& entry, const std::string& name, const PackedProgram& before,
                    const ClosedProgram& closed, std::vector<AddedFile>& gained) {
  PackedProgram now = closed.state()->program;
  if (now.recipe == before.recipe) return;
  std::erase_if(now.files, [&](const ZipEntry& file) {
    return !before.find(file.name) && !now.was_added(file.name);
  });
  if (now.recipe.added != before.recipe.added) put_program(entry, name, now);
  (name == decoder_name ? entry.sheet.decoder : *entry.sheet.encoder) = now.recipe;
  std::erase_if(now.recipe.added, [&](const std::string& file) { return before.was_added(file); });
  for (const AddedFile& file : added_files(now)) gained.push_back(file);
}

LimitCheck processor_check(const std::string& processor, const Recipe& decoder) {
  const std::string limit = fmt::format("decoder: a {}, with no AVX or FMA", processor);
  for (const char* flag : {"-mavx2", "-mfma"})
    if (std::ranges::count(decoder.build, flag) > 0)
      return {limit, fmt::format("it is built with {}", flag), "warning"};
  return {limit, "it ran, and was timed, on this machine's processor", "not checked"};
}

void describe_trial(Sheet& sheet, const ClosedProgram& decoder, const Budget& decoding,
                    const Budget& encoding, const TrialOptions& options) {
  CompressorRecord record;
  describe_decoder(*decoder.state(), sheet.terms.decoder_bytes, record);
  sheet.decoder_kind = record.decoder_kind;
  sheet.decoder_interpreter = record.decoder_interpreter;
  sheet.decoder_added = record.decoder_added;
  sheet.decoder_free = record.decoder_free;
  Trial& trial = sheet.trial = {isolation_name(), decoding.spent(), {}, {}, {}};
  if (sheet.decoder.needs)
    trial.warnings.push_back("The decoder is not whole in the entry: it needs " +
                             printable(*sheet.decoder.needs) + ".");
  if (sheet.decoder_interpreter)
    trial.warnings.push_back(
        fmt::format("The decoder is a script or byte code: its interpreter ({}) is not counted.",
                    *sheet.decoder_interpreter));
  if (sandbox_fault())
    trial.warnings.emplace_back(
        "There was no isolation: the decoder could have read the originals.");
  decoding.list_checks(trial);
  if (!sheet.encoder) return;
  trial.encode = encoding.spent();
  encoding.list_checks(trial);
  if (options.encoded)
    trial.warnings.emplace_back("The compressor was not run again: its figures are the run's.");
}

}  // namespace

TrialOptions parse_trial_options(const std::string& timeout, const std::string& geekbench) {
  TrialOptions options;
  if (!timeout.empty()) options.timeout_s = parse_duration_s(timeout, "--timeout");
  if (!geekbench.empty())
    options.geekbench_score = parse_count(geekbench, "--geekbench", 1, 1 << 30);
  return options;
}

std::vector<AddedFile> run_trial(Entry& entry, const TrialOptions& options,
                                 const Surroundings& surroundings) {
  const bool own_main = entry.rules.self_contained_main;
  const std::string owner = entry.sheet.compressor;
  const PackedProgram packed_decoder = entry_program(entry, decoder_name);
  ClosedProgram decoder(own_main ? with_data_files(packed_decoder, entry) : packed_decoder,
                        surroundings, "decoder", owner);
  PackedProgram packed_encoder;
  std::optional<ClosedProgram> encoder;
  Budget decoding(entry, options, "decoder");
  Budget encoding(entry, options, "compressor");
  if (entry.sheet.encoder && options.encoded)
    encoding.spend(*options.encoded, "");
  else if (entry.sheet.encoder)
    encoder.emplace(packed_encoder = entry_program(entry, compressor_name), surroundings,
                    "compressor", owner);

  if (own_main)
    decoding.spend(decoder.run([&](const Runnable& runnable) {
      return decode_by_names(entry, runnable, decoding.left());
    }),
                   "");
  const Strings names = own_main ? Strings() : data_files(entry);
  for (size_t i = 0; i < names.size(); ++i) {
    const CorpusFile& file = entry.corpus.files[i];
    const fs::path archive = entry.folder / data_prefix / names[i];
    if (packed_decoder.recipe.self_extracting) decoder.admit_interpreter_of(archive);
    const Attempt restored = decoder.run([&](const Runnable& runnable) {
      return decode_file(runnable, file, archive, decoding.left());
    });
    decoding.spend(restored, file.name);
    if (encoder)
      encoding.spend(encoder->run([&](const Runnable& runnable) {
        return encode_again(runnable, restored.product, archive, encoding.left());
      }),
                     file.name);
  }

  std::vector<AddedFile> gained;
  take_in_growth(entry, decoder_name, packed_decoder, decoder, gained);
  if (encoder) take_in_growth(entry, compressor_name, packed_encoder, *encoder, gained);
  describe_trial(entry.sheet, decoder, decoding, encoding, options);
  if (const auto& processor = entry.rules.limits.processor)
    entry.sheet.trial.limits.push_back(processor_check(*processor, entry.sheet.decoder));
  return gained;
}

}  // namespace packscore
