#include "harness/run/contender.hpp"

#include <algorithm>
#include <set>

#include "harness/base/error.hpp"
#include "harness/base/places.hpp"
#include "harness/package/build.hpp"
#include "harness/package/installed.hpp"
#include "harness/package/program.hpp"
#include "harness/process/tools.hpp"
#include "harness/run/kept_packages.hpp"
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

void prepare(const Plan& plan, const Compressor& source, const fs::path& run_folder,
             Contender& contender) {
  CompressorRecord& record = contender.record;
  const Compressor compressor = build_compressor(source);
  contender.encode = {
      encoder_invocation(compressor.encode, compressor), {}, compressor.encode_output};
  if (!compressor.inspect.empty())
    contender.inspect = {encoder_invocation(compressor.inspect, compressor),
                         compressor.archive_name};
  record.program_sha256 = hash_file(contender.encode.invocation.command[0]).sha256;
  record.version = version_of(compressor);
  for (const std::string& tool : compressor.build_tools)
    record.build_tools.push_back(publishable(tool));

  const Surroundings surroundings = surroundings_of(compressor, plan.datasets, run_folder);
  const PackedProgram decoder = declared_decoder(compressor, surroundings.is_original);
  contender.decoder =
      std::make_shared<ClosedProgram>(decoder, surroundings, "decoder", compressor.name);
  if (!decoder.recipe.needs)
    record.decoder_declared_bytes = package_bytes(decoder.recipe, cached_zip(decoder.files).size());
  if (!plan.rules.counts_compressor) return;
  if (const auto encoder = declared_encoder(compressor, surroundings.is_original))
    contender.encoder =
        std::make_shared<ClosedProgram>(*encoder, surroundings, "compressor", compressor.name);
}

}  // namespace

Surroundings surroundings_of(const Compressor& built, const std::vector<Dataset>& datasets,
                             const fs::path& run_folder) {
  const fs::path store = fs::weakly_canonical(corpus_store());
  Surroundings surroundings{
      Growth::adds, Reuse::cache, encoder_invocation(built.encode, built).view, {built.folder}};
  std::vector<fs::path>& neighbours = surroundings.neighbours;
  // A decoder that runs the compressor's build makes what that made, and must be free to write it.
  if (built.source_folder && !built.decoder.tree.empty() && built.decoder.build == built.build)
    neighbours.clear();
  if (built.source_folder) neighbours.push_back(*built.source_folder);
  // A program from elsewhere looks for its files from its new place in the package.
  if (!built.self_extracting) {
    const std::string& called = built.decode[0];
    const auto program = contains(called, "/") ? built.folder / called : find_on_path(called);
    if (program && !is_within(real_path(*program), built.folder) && !is_interpreter(*program))
      if (const auto home = program_home(*program)) neighbours.push_back(*home);
  }
  View& view = surroundings.view;
  view.shown.insert(view.shown.end(), neighbours.begin(), neighbours.end());
  view.hidden = {store};
  if (!run_folder.empty()) view.hidden.push_back(run_folder);

  const auto originals = std::make_shared<std::set<fs::path>>();
  for (const Dataset& dataset : datasets)
    for (const InputFile& file : dataset.files) originals->insert(file.path);
  surroundings.is_original = [=](const fs::path& path) {
    return originals->contains(path) || is_within(path, store);
  };
  return surroundings;
}

Contender prepare_contender(const Plan& plan, size_t index, const fs::path& run_folder) {
  const Compressor& compressor = plan.compressors[index];
  Contender contender;
  contender.record.compressor = compressor.name;
  contender.record.preset = compressor.preset;
  contender.record.encode = shown_command(compressor.encode_line());
  contender.record.decode = shown_command(compressor.decode_line());
  contender.record.option_bytes = option_bytes(
      {{}, compressor.encode, compressor.encode_environment.value_or(compressor.environment)});
  const auto give_up = [&](Status status, const std::exception& error) {
    contender.status = status;
    contender.reason = error.what();
    contender.decoder = contender.encoder = nullptr;
  };
  try {
    prepare(plan, compressor, run_folder, contender);
  } catch (const Blocked& error) {
    give_up(Status::blocked, error);
  } catch (const Failure& error) {
    give_up(Status::failed, error);
  }
  return contender;
}

}  // namespace packscore
