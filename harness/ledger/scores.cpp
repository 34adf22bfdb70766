#include "harness/ledger/scores.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <tuple>

#include "harness/score/sum.hpp"

namespace packscore {
namespace {

using Rows = std::vector<const Row*>;

// Unknown if any term is.
template <class Field>
auto sum(const Rows& rows, Field field) -> std::remove_cvref_t<std::invoke_result_t<Field, Row>> {
  typename std::remove_cvref_t<std::invoke_result_t<Field, Row>>::value_type total = 0;
  for (const Row* row : rows) {
    const auto term = std::invoke(field, *row);
    if (!term) return std::nullopt;
    total += *term;
  }
  return total;
}

Terms terms_of(const ScoringTerms& rules, const CompressorRecord& record, const Rows& rows) {
  // A run's archives have no names, so each counts as one of a single letter.
  Sizes sizes{.archives = rows.size(),
              .archive_bytes = sum(rows, &Row::archive_bytes).value_or(0),
              .name_letters = rows.size(),
              .decoder_bytes = record.decoder_bytes.value_or(0),
              .compressor_bytes = record.compressor_bytes.value_or(0),
              .option_bytes = record.option_bytes,
              .decode_option_bytes = record.decode_option_bytes,
              .raw_decoder_bytes = record.decoder_raw_bytes,
              .raw_compressor_bytes = record.compressor_raw_bytes,
              .decoder_is_compressor = record.decoder_is_compressor};
  for (const Row* row : rows) sizes.index_bytes += solid_index_bytes(row->members);
  return count_terms(rules, sizes);
}

Score score_of(const Ledger& ledger, const Rows& rows) {
  Score score;
  score.compressor = rows[0]->compressor;
  score.preset = rows[0]->preset;
  score.corpus = rows[0]->corpus;
  score.rules = ledger.rules.name;
  score.rows = rows.size();
  const size_t ok = std::ranges::count(rows, Status::ok, &Row::status);
  score.complete = ok == rows.size();
  score.input_bytes = sum(rows, &Row::input_bytes);
  const CompressorRecord* found = find_compressor(ledger, score.compressor, score.preset);
  const CompressorRecord record = found ? *found : CompressorRecord();
  score.decoder_bytes = record.decoder_bytes;
  score.decoder_kind = record.decoder_kind;
  score.decoder_interpreter = record.decoder_interpreter;
  score.note = record.decoder_note;
  const ScoringTerms& rules = ledger.rules;
  if (rules.decoder_weight == 0) {
    score.decoder_bytes = 0;
    score.decoder_interpreter = score.note = std::nullopt;
  } else if (rules.raw_executables && record.decoder_bytes && record.decoder_raw_bytes) {
    score.decoder_bytes = record.decoder_raw_bytes;
  }
  if (!score.complete) {
    score.note = fmt::format("{} of {} rows are not ok", rows.size() - ok, rows.size());
    return score;
  }
  score.archive_bytes = sum(rows, &Row::archive_bytes);
  const Terms terms = terms_of(rules, record, rows);
  if ((record.decoder_bytes || rules.decoder_weight <= 1) &&
      (record.compressor_bytes || !rules.counts_compressor))
    score.overhead_bytes = total_of(terms) - terms.archive_bytes - terms.decoder_bytes;
  if (score.archive_bytes && score.decoder_bytes && score.overhead_bytes)
    score.total_bytes = total_of(terms);
  else if (score.decoder_bytes || !score.note)
    score.note = "the compressor's size is unknown";
  return score;
}

}  // namespace

std::vector<Score> compute_scores(const Ledger& ledger) {
  std::map<std::tuple<std::string, std::string, std::string>, size_t> places;
  std::vector<Rows> groups;
  for (const Row& row : ledger.rows) {
    const auto [place, added] =
        places.try_emplace({row.compressor, row.preset, row.corpus}, groups.size());
    if (added) groups.emplace_back();
    groups[place->second].push_back(&row);
  }
  std::vector<Score> scores;
  for (const Rows& rows : groups) scores.push_back(score_of(ledger, rows));
  return scores;
}

std::vector<const Row*> rows_of(const Ledger& ledger, const Score& score) {
  Rows rows;
  for (const Row& row : ledger.rows)
    if (row.compressor == score.compressor && row.preset == score.preset &&
        row.corpus == score.corpus)
      rows.push_back(&row);
  return rows;
}

std::vector<Member> members_of(const Row& row) {
  if (!row.members.empty()) return row.members;
  return {
      {row.file, {row.input_bytes.value_or(0), row.sha1.value_or(""), row.sha256.value_or("")}}};
}

uint64_t solid_index_bytes(const std::vector<Member>& members) {
  uint64_t bytes = 0;
  for (const Member& member : members) {
    bytes += member.file.size() + 2;
    for (uint64_t length = member.digest.bytes; length >= 128; length >>= 7) ++bytes;
  }
  return bytes;
}

Totals totals_of(const Ledger& ledger, const Score& score) {
  const Rows rows = rows_of(ledger, score);
  Totals totals;
  for (const Row* row : rows) {
    const bool may_worsen = totals.status == Status::ok || totals.status == Status::blocked;
    if (may_worsen && row->status != Status::ok) totals.status = row->status;
    totals.side_by_side |= row->side_by_side;
  }
  if (totals.status != Status::ok) return totals;
  totals.encode_wall_s = sum(rows, [](const Row& row) { return row.encode.wall_s; });
  totals.decode_wall_s = sum(rows, [](const Row& row) { return row.decode.wall_s; });
  totals.encode_cpu_s = sum(rows, [](const Row& row) { return row.encode.cpu_s; });
  totals.decode_cpu_s = sum(rows, [](const Row& row) { return row.decode.cpu_s; });
  for (const Row* row : rows) {
    totals.encode_peak_memory_bytes =
        std::max(totals.encode_peak_memory_bytes, row->encode.peak_memory_bytes);
    totals.decode_peak_memory_bytes =
        std::max(totals.decode_peak_memory_bytes, row->decode.peak_memory_bytes);
  }
  return totals;
}

std::optional<double> ratio(std::optional<uint64_t> input_bytes,
                            std::optional<uint64_t> coded_bytes) {
  if (!input_bytes || !coded_bytes || *coded_bytes == 0) return std::nullopt;
  return double(*input_bytes) / double(*coded_bytes);
}

std::optional<double> bits_per_byte(std::optional<uint64_t> input_bytes,
                                    std::optional<uint64_t> coded_bytes) {
  if (!input_bytes || !coded_bytes || *input_bytes == 0) return std::nullopt;
  return 8 * double(*coded_bytes) / double(*input_bytes);
}

}  // namespace packscore
