#include "harness/verify/rebuilt_decoders.hpp"

#include <algorithm>

#include "harness/base/error.hpp"
#include "harness/run/kept_packages.hpp"

namespace packscore {
namespace {

// How much of a path a ledger shows depends on the machine that made it.
std::string after_paths(const std::string& word) { return word.substr(word.rfind('/') + 1); }

}  // namespace

RebuiltDecoders::RebuiltDecoders(const Ledger& ledger, fs::path folder)
    : ledger_(ledger), folder_(std::move(folder)) {}

ClosedProgram& RebuiltDecoders::decoder_of(const CompressorRecord& record) {
  Built& built = built_[&record];
  if (built.fault) std::rethrow_exception(built.fault);
  if (built.program) return *built.program;
  try {
    PackedProgram program = kept_decoder(record, folder_);
    // Format version 1 does not show a command's variables.
    const bool bare =
        ledger_.format_version == 1 && record.decode.size() == program.recipe.command.size();
    const Strings shown =
        bare ? shown_command(program.recipe.command) : shown_command(program.recipe);
    require(std::ranges::equal(shown, record.decode, {}, after_paths, after_paths),
            "the decode command differs from the ledger's");
    require(!record.decoder_bytes || !program.recipe.needs,
            "the ledger gives a size to a decoder that may use the whole system");
    // In format version 1, only the missing size says that the system was in view.
    if (!record.decoder_bytes && !program.recipe.needs) program.recipe.needs = "the system";
    return built.program.emplace(program, strangers_surroundings(ledger_.format_version, folder_),
                                 "decoder");
  } catch (...) {
    built.fault = std::current_exception();
    throw;
  }
}

std::shared_ptr<const ClosedProgram::State> RebuiltDecoders::state_of(
    const CompressorRecord& record) const {
  const auto built = built_.find(&record);
  return built == built_.end() || !built->second.program ? nullptr : built->second.program->state();
}

void RebuiltDecoders::check_record(const CompressorRecord& record) const {
  const auto state = state_of(record);
  if (!state || ledger_.format_version == 1) return;
  require(record.decoder_kind == state->kind() &&
              record.decoder_interpreter.has_value() == state->interpreter().has_value(),
          "the ledger is wrong about the decoder's kind or its interpreter");
  const uint64_t decode_bytes = option_bytes(state->program.recipe);
  require(record.decode_option_bytes == decode_bytes,
          "the ledger is wrong about the length of the decoder's options");
  CompressorRecord due;
  if (record.compressor_bytes) {
    const PackedProgram encoder = kept_encoder(record, folder_);
    require(record.option_bytes == decode_bytes + option_bytes(encoder.recipe),
            "the ledger is wrong about the length of the compressor's options");
    weigh_raw(state->program, encoder, due);
  }
  require(
      !ledger_.rules.raw_executables || (record.compressor_raw_bytes == due.compressor_raw_bytes &&
                                         record.decoder_raw_bytes == due.decoder_raw_bytes &&
                                         record.decoder_is_compressor == due.decoder_is_compressor),
      "the ledger is wrong about the raw bytes of its programs, or about their being one file");
}

CompressorRecord RebuiltDecoders::corrected(const CompressorRecord& record) const {
  const auto state = state_of(record);
  CompressorRecord result = record;
  if (!state || !record.decoder_bytes) return result;
  const PackedProgram& program = state->program;
  describe_decoder(
      *state, program.recipe.added.empty() ? *record.decoder_bytes : make_zip(program.files).size(),
      result);
  result.option_bytes =
      option_bytes({{}, record.encode, program.recipe.environment}) + result.decode_option_bytes;
  return result;
}

}  // namespace packscore
