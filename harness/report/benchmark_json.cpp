#include "harness/base/json.hpp"
#include "harness/base/units.hpp"
#include "harness/report/marks.hpp"
#include "harness/report/standings.hpp"

namespace packscore {
namespace {

// The action shows a figure's "extra" text under the pointer.
std::string size_extra(const Result& result) {
  constexpr size_t most_names = 12;
  const CompressorRecord& record = *result.record;
  Strings lines;
  if (record.decoder_kind) lines.push_back("Decoder kind: " + *record.decoder_kind);
  if (record.decoder_interpreter)
    lines.push_back("The total rests on a free interpreter: " + *record.decoder_interpreter);
  if (!record.decoder_added.empty())
    lines.push_back("Added: " + brief_list(added_names(record), most_names));
  if (!record.decoder_free.empty()) lines.push_back("Free: " + join(record.decoder_free, "; "));
  if (result.ledger->format_version == 1) lines.emplace_back(version_1_caveat);
  return join(lines, "\n");
}

std::string time_extra(const Effort& effort) {
  return effort.mostly_startup ? "Mostly start-up" : "";
}

}  // namespace

std::string benchmark_json_report(const std::vector<NamedLedger>& runs) {
  Json figures = Json::array();
  for (const Standing& standing : standings_of(runs)) {
    for (const Result& result : standing.results) {
      if (!result.score.complete) continue;
      const auto add = [&](const char* what, const char* unit, const auto& value,
                           const std::string& extra = "") {
        if (!value) return;
        figures.push_back({{"name", result.label + " on " + standing.title + ": " + what},
                           {"unit", unit},
                           {"value", *value}});
        if (!extra.empty()) figures.back()["extra"] = extra;
      };
      add("total", "bytes", result.score.total_bytes, size_extra(result));
      add("archive", "bytes", result.score.archive_bytes);
      add("decoder", "bytes", result.score.decoder_bytes, size_extra(result));
      add("decoder as a program", "bytes", result.record->decoder_program_bytes);
      add("encode time", "s", result.totals.encode_wall_s, time_extra(result.encode));
      add("decode time", "s", result.totals.decode_wall_s, time_extra(result.decode));
      add("encode instructions", "instructions", result.encode.instructions);
      add("decode instructions", "instructions", result.decode.instructions);
      add("encode memory", "bytes", result.totals.encode_peak_memory_bytes);
      add("decode memory", "bytes", result.totals.decode_peak_memory_bytes);
    }
  }
  return dump_json(figures, 1);
}

}  // namespace packscore
