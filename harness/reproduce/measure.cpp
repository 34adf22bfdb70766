#include "harness/reproduce/measure.hpp"

#include <algorithm>
#include <cmath>

#include "harness/ledger/scores.hpp"

namespace packscore {
namespace {

// Inside this file an unknown figure is NaN, so that it spoils whatever is worked out from it.
constexpr double unknown = NAN;

template <class T>
double number(const std::optional<T>& value) {
  return value ? double(*value) : unknown;
}

double sum(const Evidence& evidence, const std::function<double(const Row&)>& term) {
  double total = 0;
  for (const Row* row : evidence.rows) total += term(*row);
  return total;
}

double peak_bytes(const Evidence& evidence, Measurement Row::*step) {
  std::optional<uint64_t> peak;
  for (const Row* row : evidence.rows) peak = std::max(peak, (row->*step).peak_memory_bytes);
  return number(peak);
}

// "!main" stands for every component but main.
double component_sum(const Row& row, const std::string& part, uint64_t Component::*field) {
  if (!row.components) return unknown;
  const bool all_but = part.starts_with('!');
  uint64_t total = 0;
  for (const Component& component : *row.components)
    if ((component.name == part.substr(all_but ? 1 : 0)) != all_but) total += component.*field;
  return double(total);
}

double fact(const Row& row, const std::string& name) {
  return row.facts.contains(name) ? row.facts.at(name) : unknown;
}

Score score_of(const Evidence& evidence) {
  Ledger part;
  part.rules = evidence.ledger->rules;
  part.compressors = evidence.ledger->compressors;
  for (const Row* row : evidence.rows) part.rows.push_back(*row);
  return compute_scores(part).at(0);
}

double figure(const std::string& name, const std::string& part, const Evidence& evidence,
              const Evidence& other) {
  const auto total = [&](auto term) { return sum(evidence, term); };
  const auto archive_of = [](const Row& row) { return number(row.archive_bytes); };
  const double input_bytes = total([](const Row& row) { return number(row.input_bytes); });
  const double encode_s = total([](const Row& row) { return number(row.encode.wall_s); });
  if (name == "input_bytes") return input_bytes;
  if (name == "archive_bytes") return total(archive_of);
  if (name == "delta_bytes") return total(archive_of) - sum(other, archive_of);
  if (name == "ratio") return input_bytes / total(archive_of);
  if (name == "decoder_bytes") return number(score_of(evidence).decoder_bytes);
  if (name == "total_bytes") return number(score_of(evidence).total_bytes);
  if (name == "header_bytes") return total([](const Row& row) { return number(row.header_bytes); });
  if (name == "component_bytes")
    return total([&](const Row& row) { return component_sum(row, part, &Component::bytes); });
  if (name == "component_raw_bytes")
    return total([&](const Row& row) { return component_sum(row, part, &Component::raw_bytes); });
  if (name == "encode_s") return encode_s;
  if (name == "decode_s") return total([](const Row& row) { return number(row.decode.wall_s); });
  if (name == "encode_bytes_per_s") return input_bytes / encode_s;
  if (name == "encode_s_per_fact")
    return encode_s / total([&](const Row& row) { return fact(row, part); });
  if (name == "encode_memory_bytes") return peak_bytes(evidence, &Row::encode);
  if (name == "decode_memory_bytes") return peak_bytes(evidence, &Row::decode);
  if (name == "encode_memory_factor") return peak_bytes(evidence, &Row::encode) / input_bytes;
  return name == "fact" ? fact(*evidence.rows[0], part) : unknown;
}

}  // namespace

std::optional<double> measure(const CellSpec& cell, const Evidence& evidence,
                              const Evidence& other) {
  const double value =
      figure(*cell.measure, cell.part.value_or(""), evidence, other) / cell.divisor.value_or(1);
  return std::isfinite(value) ? std::optional(value) : std::nullopt;
}

Measurement Row::*timed_step(const std::string& measure) {
  if (measure == "encode_s" || measure == "encode_bytes_per_s" || measure == "encode_s_per_fact")
    return &Row::encode;
  return measure == "decode_s" ? &Row::decode : nullptr;
}

Better better_way(const std::string& measure) {
  if (measure == "ratio" || measure == "encode_bytes_per_s") return Better::higher;
  if (measure == "input_bytes" || measure == "component_raw_bytes" || measure == "fact")
    return Better::neither;
  return Better::lower;
}

}  // namespace packscore
