#include "harness/ledger/ledger.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "harness/base/error.hpp"

namespace packscore {
namespace {

std::vector<double> sorted(const std::vector<Sample>& samples, double Sample::*field) {
  std::vector<double> values;
  for (const Sample& sample : samples) values.push_back(sample.*field);
  std::ranges::sort(values);
  return values;
}

double median(const std::vector<double>& values) {
  return (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2;
}

}  // namespace

std::string status_name(Status status) {
  constexpr std::array names{"ok", "mismatch", "failed", "timeout", "out_of_memory", "blocked"};
  return names.at(size_t(status));
}

Measurement summarise(std::vector<Sample> samples) {
  Measurement summary;
  if (samples.empty()) return summary;
  const std::vector<double> walls_s = sorted(samples, &Sample::wall_s);
  summary.wall_s = median(walls_s);
  summary.cpu_s = median(sorted(samples, &Sample::cpu_s));
  summary.peak_memory_bytes =
      std::ranges::max(samples, {}, &Sample::peak_memory_bytes).peak_memory_bytes;
  if (samples.size() > 1) summary.wall_spread_s = walls_s.back() - walls_s.front();
  summary.samples = std::move(samples);
  return summary;
}

std::string row_name(const Row& row) {
  return printable(fmt::format("{}:{} on {}/{}", row.compressor, row.preset, row.corpus, row.file));
}

const CompressorRecord* find_compressor(const Ledger& ledger, const std::string& compressor,
                                        const std::string& preset) {
  for (const CompressorRecord& record : ledger.compressors)
    if (record.compressor == compressor && record.preset == preset) return &record;
  return nullptr;
}

int exit_status(const std::vector<Row>& rows) {
  int status = exit_ok;
  for (const Row& row : rows) {
    if (row.status == Status::blocked)
      status = exit_blocked;
    else if (row.status != Status::ok)
      return exit_failed;
  }
  return status;
}

}  // namespace packscore
