// Scores, and the other sums over rows that reports show. All are pure functions of a ledger.
#pragma once

#include "harness/ledger/ledger.hpp"

namespace packscore {

// One for each compressor, preset and corpus, in the order of their first rows.
std::vector<Score> compute_scores(const Ledger& ledger);

std::vector<const Row*> rows_of(const Ledger& ledger, const Score& score);
// The files that a row has coded: its own, or those of its solid archive.
std::vector<Member> members_of(const Row& row);

// What it takes to cut a solid archive into its files: each name, a zero byte, and a varint length.
uint64_t solid_index_bytes(const std::vector<Member>& members);

// What a score's rows cost together. A figure has a value only if the score is complete.
struct Totals {
  Status status = Status::ok;  // of the first row that failed, else blocked if one is
  std::optional<double> encode_wall_s;
  std::optional<double> decode_wall_s;
  std::optional<double> encode_cpu_s;
  std::optional<double> decode_cpu_s;
  std::optional<uint64_t> encode_peak_memory_bytes;
  std::optional<uint64_t> decode_peak_memory_bytes;
  bool side_by_side = false;
};
Totals totals_of(const Ledger& ledger, const Score& score);

// Empty where a size is unknown or the divisor is 0.
std::optional<double> ratio(std::optional<uint64_t> input_bytes,
                            std::optional<uint64_t> coded_bytes);
std::optional<double> bits_per_byte(std::optional<uint64_t> input_bytes,
                                    std::optional<uint64_t> coded_bytes);

}  // namespace packscore
