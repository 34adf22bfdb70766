#include "harness/entry/sheet_sum.hpp"

namespace packscore {

Terms count_terms(const Rules& rules, const Sheet& sheet) {
  Sizes sizes;
  for (const auto& [name, digest] : sheet.files) {
    if (name.starts_with("decoder."))
      sizes.decoder_bytes = package_bytes(sheet.decoder, digest.bytes);
    if (name == compressor_name) sizes.compressor_bytes = digest.bytes;
    if (!name.starts_with(data_prefix)) continue;
    ++sizes.archives;
    sizes.archive_bytes += digest.bytes;
    sizes.name_letters += name.size() - data_prefix.size();
  }
  if (sheet.decoder.build.empty()) {
    sizes.raw_decoder_bytes = raw_bytes_of(sheet.decoder_files);
    sizes.decoder_is_compressor = all_among(sheet.decoder_files, sheet.compressor_files);
  }
  sizes.raw_compressor_bytes = raw_bytes_of(sheet.compressor_files);
  sizes.decode_option_bytes = option_bytes(sheet.decoder);
  sizes.option_bytes =
      sizes.decode_option_bytes + (sheet.encoder ? option_bytes(*sheet.encoder) : 0);
  return count_terms(rules.terms, sizes);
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
