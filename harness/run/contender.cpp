#include "harness/run/contender.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "harness/base/error.hpp"
#include "harness/base/places.hpp"
#include "harness/package/build.hpp"
#include "harness/package/program.hpp"
#include "harness/run/machine.hpp"

namespace packscore {
namespace {

// Many tools print their version with a usage text and a failing status, so any ending will do.
std::optional<std::string> version_of(const Compressor& compressor) {
  if (compressor.version.empty()) return std::nullopt;
  constexpr size_t most_bytes = 200;
  const std::string log =
      Workspace().run(encoder_invocation(compressor.version, compressor), {60, {}}).log;
  if (trim(log).empty()) return std::nullopt;
  return publishable(trim(split(trim(log), '\n')[0]).substr(0, most_bytes));
}

// An interpreter's script is the decoder even if it also lies in the folder that is being scored.
std::set<fs::path> originals_of(const Plan& plan, const Compressor& compressor) {
  std::set<fs::path> originals;
  for (const NamedFile& named : named_files(compressor.decode, compressor.folder)) {
    const fs::path path = fs::canonical(named.path);
    if (named.text == compressor.decode[1] && is_interpreter(compressor.decode[0])) continue;
    for (const Dataset& dataset : plan.datasets)
      if (std::ranges::count(dataset.files, path, &InputFile::path) > 0) originals.insert(path);
  }
  return originals;
}

void prepare(const Plan& plan, const Compressor& source, const fs::path& run_folder,
             Contender& contender) {
  CompressorRecord& record = contender.record;
  const Compressor compressor = build_compressor(source);
  contender.encode = encoder_invocation(compressor.encode, compressor);
  if (!compressor.inspect.empty())
    contender.inspect = encoder_invocation(compressor.inspect, compressor);
  record.program_sha256 = hash_file(contender.encode.command[0]).sha256;
  record.version = version_of(compressor);
  if (plan.rules.counts_compressor) record.compressor_bytes = compressor_bytes(compressor);

  const DecoderPackage& package = contender.package =
      make_decoder_package(compressor, originals_of(plan, compressor));
  contender.decode = cached_decoder(package, compressor.name);
  contender.decode.view.hidden = {fs::weakly_canonical(corpus_store()), run_folder, source.folder,
                                  compressor.folder};
  record.decode = shown_command(package.recipe.decode);
  record.decoder_sha256 = hash_text(package.zip).sha256;
  record.decoder =
      fmt::format("decoders/{}-{}.zip", slug(compressor.name), record.decoder_sha256->substr(0, 8));
  record.decoder_note = package.note;
  if (package.whole) record.decoder_bytes = package.zip.size();
}

}  // namespace

Contender prepare_contender(const Plan& plan, size_t index, const fs::path& run_folder) {
  const Compressor& compressor = plan.compressors[index];
  Contender contender;
  contender.record.compressor = compressor.name;
  contender.record.preset = compressor.preset;
  contender.record.encode = shown_command(compressor.encode);
  contender.record.decode = shown_command(compressor.decode);
  contender.record.option_bytes = join(compressor.options, " ").size();
  try {
    prepare(plan, compressor, run_folder, contender);
  } catch (const Blocked& error) {
    contender.status = Status::blocked;
    contender.reason = error.what();
  } catch (const Failure& error) {
    contender.status = Status::failed;
    contender.reason = error.what();
  }
  return contender;
}

void keep_package(const Contender& contender, const fs::path& run_folder) {
  if (!contender.record.decoder) return;
  write_file(run_folder / *contender.record.decoder, contender.package.zip);
  write_file(run_folder / recipe_path(contender.record), recipe_text(contender.package.recipe));
}

std::string recipe_path(const CompressorRecord& record) {
  return fs::path(record.decoder.value()).replace_extension(slug(record.preset) + ".json");
}

Strings shown_command(const Strings& command) {
  Strings shown;
  for (const std::string& word : command)
    shown.push_back(valid_utf8(without_paths(replace_all(word, "{bin}/", ""))));
  return shown;
}

bool same_programs(const CompressorRecord& one, const CompressorRecord& other) {
  return one.program_sha256 == other.program_sha256 && one.decoder_sha256 == other.decoder_sha256;
}

}  // namespace packscore
