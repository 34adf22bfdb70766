#include "harness/run/kept_packages.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "harness/base/error.hpp"
#include "harness/base/units.hpp"
#include "harness/run/machine.hpp"

namespace packscore {
namespace {

// Presets may share a zip, but each has a recipe of its own.
std::string recipe_path(const std::string& zip, const CompressorRecord& record) {
  return fs::path(zip).replace_extension(slug(record.preset) + ".json");
}

struct Kept {
  std::string path;
  Digest digest;
};

Kept keep_program(const PackedProgram& program, const char* subfolder,
                  const CompressorRecord& record, const fs::path& folder) {
  const std::string zip = cached_zip(program.files);
  const Digest digest = hash_text(zip);
  const std::string path =
      fmt::format("{}/{}-{}.zip", subfolder, slug(record.compressor), digest.sha256.substr(0, 8));
  write_file(folder / path, zip);
  write_file(folder / recipe_path(path, record), recipe_text(program.recipe));
  return {path, digest};
}

PackedProgram kept_program(const CompressorRecord& record, const fs::path& folder,
                           const std::string& role, const std::optional<std::string>& path,
                           const std::optional<std::string>& sha256,
                           std::optional<uint64_t> stated_bytes) {
  const fs::path zip = kept_file(folder, path, fmt::format("the {} package", role));
  const Digest digest = hash_file(zip);
  if (digest.sha256 != sha256)
    throw Failure(fmt::format("the {} package's SHA-256 differs from the ledger's", role));
  const Recipe recipe = load_recipe(
      kept_file(folder, recipe_path(*path, record), fmt::format("the {}'s recipe", role)));
  const uint64_t bytes = package_bytes(recipe, digest.bytes);
  if (bytes != stated_bytes.value_or(bytes))
    throw Failure(fmt::format("the {} package has {} bytes, but the ledger says {}", role,
                              group_digits(bytes), group_digits(*stated_bytes)));
  return unpack_program(zip, recipe);
}

std::optional<std::string> note_on(const ClosedProgram::State& state) {
  if (const auto& needs = state.program.recipe.needs)
    return "the decoder's size is unknown: it needs " + *needs;
  if (sandbox_fault()) return "with no isolation, only the decoder's declared files are counted";
  if (const auto interpreter = state.interpreter())
    return fmt::format("the decoder's interpreter ({}) is free", *interpreter);
  return std::nullopt;
}

}  // namespace

CompressorRecord keep_packages(const Contender& contender, const fs::path& folder) {
  CompressorRecord record = contender.record;
  if (!contender.decoder) return record;
  if (contender.encoder) {
    const auto state = contender.encoder->state();
    const Kept kept = keep_program(state->program, "compressors", record, folder);
    record.compressor_package = kept.path;
    record.compressor_sha256 = kept.digest.sha256;
    record.compressor_bytes = kept.digest.bytes;
    record.option_bytes = option_bytes(state->program.recipe);
    weigh_raw(contender.decoder->state()->program, state->program, record);
  }
  const auto state = contender.decoder->state();
  const Kept kept = keep_program(state->program, "decoders", record, folder);
  record.decoder = kept.path;
  record.decoder_sha256 = kept.digest.sha256;
  describe_decoder(*state, kept.digest.bytes, record);
  record.option_bytes += record.decode_option_bytes;
  record.decoder_program_bytes = built_program_bytes(state->program, state->installed.folder);
  return record;
}

std::vector<ListedFile> listing_of(const PackedProgram& program) {
  std::vector<ListedFile> files;
  for (const ZipEntry& file : program.files)
    files.push_back({valid_utf8(file.name), hash_text(file.data)});
  return files;
}

void weigh_raw(const PackedProgram& decoder, const PackedProgram& encoder,
               CompressorRecord& record) {
  const std::vector<ListedFile> decoder_files = listing_of(decoder);
  const std::vector<ListedFile> encoder_files = listing_of(encoder);
  const bool source = !decoder.recipe.build.empty();
  record.compressor_raw_bytes = raw_bytes_of(encoder_files);
  record.decoder_raw_bytes = source ? std::nullopt : std::optional(raw_bytes_of(decoder_files));
  record.decoder_is_compressor = !source && all_among(decoder_files, encoder_files);
}

void describe_decoder(const ClosedProgram::State& state, uint64_t zip_bytes,
                      CompressorRecord& record) {
  const Recipe& recipe = state.program.recipe;
  record.decode = shown_command(recipe);
  record.decode_option_bytes = option_bytes(recipe);
  record.decoder_bytes.reset();
  if (!recipe.needs) record.decoder_bytes = package_bytes(recipe, zip_bytes);
  record.decoder_note = note_on(state);
  record.decoder_kind = state.kind();
  record.decoder_interpreter = state.interpreter();
  record.decoder_added = added_files(state.program);
  FreeWorld world = state.freedom.world;
  if (!recipe.build.empty()) world.add(freedom_to_build(recipe));
  record.decoder_free = world.names;
}

void remove_outgrown_packages(const Ledger& ledger, const fs::path& folder) {
  std::set<fs::path> wanted;
  for (const CompressorRecord& record : ledger.compressors)
    for (const auto& path : {record.decoder, record.compressor_package})
      if (path) wanted.insert({folder / *path, folder / recipe_path(*path, record)});
  std::error_code missing;
  for (const char* subfolder : {"decoders", "compressors"})
    for (const auto& item : fs::directory_iterator(folder / subfolder, missing))
      if (!wanted.contains(item)) fs::remove(item, missing);
}

PackedProgram kept_decoder(const CompressorRecord& record, const fs::path& folder) {
  return kept_program(record, folder, "decoder", record.decoder, record.decoder_sha256,
                      record.decoder_bytes);
}

PackedProgram kept_encoder(const CompressorRecord& record, const fs::path& folder) {
  return kept_program(record, folder, "compressor", record.compressor_package,
                      record.compressor_sha256, record.compressor_bytes);
}

fs::path kept_file(const fs::path& folder, const std::optional<std::string>& name,
                   const std::string& what) {
  if (!name || !stays_inside(*name))
    throw Failure("the ledger gives no path inside the run's folder for " + what);
  if (!is_file(folder / *name)) throw Failure(fmt::format("{} {} is missing", what, *name));
  return folder / *name;
}

bool adopt_packages(const Contender& contender, const CompressorRecord& record,
                    const fs::path& folder) {
  if (contender.record.program_sha256 != record.program_sha256 || !record.decoder) return false;
  if (contender.encoder && record.compressor_package &&
      !contender.encoder->adopt(kept_encoder(record, folder)))
    return false;
  return contender.decoder->adopt(kept_decoder(record, folder));
}

std::vector<AddedFile> added_files(const PackedProgram& program) {
  std::vector<AddedFile> files;
  for (const std::string& name : program.recipe.added)
    files.push_back(
        {valid_utf8(without_paths(added_label(name))), program.find(name)->data.size()});
  return files;
}

void announce_additions(const std::string& name, const std::vector<AddedFile>& before,
                        const std::vector<AddedFile>& now) {
  Strings names;
  for (const AddedFile& file : now)
    if (std::ranges::count(before, file) == 0) names.push_back(file.name);
  if (!names.empty())
    fmt::print(stderr, "{}: added to the decoder's package, and counted: {}\n", printable(name),
               brief_list(names));
}

std::string correction_text(uint64_t stated_bytes, uint64_t total_bytes,
                            const std::vector<AddedFile>& added) {
  Strings files;
  for (const AddedFile& file : added)
    files.push_back(fmt::format("{} ({})", printable(file.name), counted(file.bytes, "byte")));
  return fmt::format("the corrected total is {}, not {}. It left out {}.",
                     group_digits(total_bytes), group_digits(stated_bytes),
                     files.empty() ? "command-line options" : join(files, ", "));
}

Strings shown_command(const Strings& command) {
  Strings shown;
  for (const std::string& word : command)
    shown.push_back(valid_utf8(without_paths(replace_all(word, "{bin}/", ""))));
  return shown;
}

Strings shown_command(const Recipe& recipe) {
  Strings words;
  for (const auto& [name, value] : recipe.environment) words.push_back(name + "=" + value);
  words.insert(words.end(), recipe.command.begin(), recipe.command.end());
  return shown_command(words);
}

}  // namespace packscore
