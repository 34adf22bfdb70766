#include "harness/entry/sum.hpp"

#include <algorithm>

namespace packscore {
namespace {

// All that one would type beside the program and its two files, with spaces between.
uint64_t option_bytes(const PackedProgram& program) {
  Strings words;
  for (const auto& [name, value] : program.environment) words.push_back(name + "=" + value);
  for (size_t i = 1; i < program.command.size(); ++i)
    if (program.command[i] != "{input}" && program.command[i] != "{output}")
      words.push_back(program.command[i]);
  return join(words, " ").size();
}

}  // namespace

Terms count_terms(const Rules& rules, const Sheet& sheet) {
  // `bytes_per_archive` is for a name of one letter, which takes this much with its terminator.
  constexpr uint64_t shortest_name_bytes = 2;
  Terms terms;
  for (const auto& [name, digest] : sheet.files) {
    if (name == decoder_name) terms.decoder_bytes = digest.bytes;
    if (name == compressor_name) terms.compressor_bytes = digest.bytes;
    if (!name.starts_with(data_prefix)) continue;
    terms.archive_bytes += digest.bytes;
    if (rules.terms.bytes_per_archive < shortest_name_bytes) continue;
    terms.name_bytes += name.size() - data_prefix.size() + 1;
    terms.length_bytes += rules.terms.bytes_per_archive - shortest_name_bytes;
  }
  terms.repeated_decoder_bytes = (rules.terms.decoder_weight - 1) * terms.decoder_bytes;
  terms.option_bytes = option_bytes(sheet.decoder);
  if (!rules.terms.counts_options)
    terms.option_bytes -= std::min(terms.option_bytes, free_option_bytes);
  else if (sheet.encoder)
    terms.option_bytes += option_bytes(*sheet.encoder);
  return terms;
}

uint64_t total_of(const Terms& terms) {
  uint64_t total_bytes = 0;
  for (const Term& term : all_terms) total_bytes += terms.*term.bytes;
  return total_bytes;
}

std::optional<RecordGap> gap_to_record(const Rules& rules, const std::string& corpus,
                                       uint64_t total_bytes) {
  if (corpus != rules.corpus || rules.records.empty()) return std::nullopt;
  const PublishedRecord& best = rules.records.front();
  return RecordGap{best.name, best.total_bytes, int64_t(total_bytes - best.total_bytes),
                   payout_cents(rules, total_bytes)};
}

std::string data_file_name(size_t index) {
  constexpr size_t letters = 26;
  return (index < letters ? "" : data_file_name(index / letters - 1)) + char('a' + index % letters);
}

}  // namespace packscore
