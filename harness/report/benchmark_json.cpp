#include "harness/base/json.hpp"
#include "harness/report/standings.hpp"

namespace packscore {

std::string benchmark_json_report(const std::vector<NamedLedger>& runs) {
  Json figures = Json::array();
  for (const Standing& standing : standings_of(runs)) {
    for (const Result& result : standing.results) {
      if (!result.score.complete) continue;
      const auto add = [&](const char* what, const char* unit, const auto& value) {
        if (!value) return;
        figures.push_back({{"name", result.label + " on " + standing.title + ": " + what},
                           {"unit", unit},
                           {"value", *value}});
      };
      add("total", "bytes", result.score.total_bytes);
      add("archive", "bytes", result.score.archive_bytes);
      add("decoder", "bytes", result.score.decoder_bytes);
      add("encode time", "s", result.totals.encode_wall_s);
      add("decode time", "s", result.totals.decode_wall_s);
      add("encode memory", "bytes", result.totals.encode_peak_memory_bytes);
      add("decode memory", "bytes", result.totals.decode_peak_memory_bytes);
    }
  }
  return dump_json(figures, 1);
}

}  // namespace packscore
