#include "harness/base/json.hpp"
#include "harness/report/compare_report.hpp"

namespace packscore {
namespace {

template <class T>
Json old_and_new(const OldAndNew<T>& values) {
  return {{"old", or_null(values.before)}, {"new", or_null(values.after)}};
}

Json step_change_json(const StepChange& step) {
  const SpeedChange& speed = step.speed;
  return {{"ratio", or_null(speed.ratio)},
          {"low", speed.interval ? Json(speed.interval->low) : Json()},
          {"high", speed.interval ? Json(speed.interval->high) : Json()},
          {"verdict", speed_name(speed.verdict)},
          {"repeats_to_decide", or_null(speed.repeats_to_decide)},
          {"wall_s", old_and_new(step.wall_s)},
          {"instructions", old_and_new(step.instructions)}};
}

Json row_change_json(const RowChange& row) {
  Json components = Json::array();
  for (const ComponentChange& component : row.components)
    components.push_back({{"name", component.name}, {"bytes", old_and_new(component.bytes)}});
  return {{"compressor", row.compressor},
          {"preset", row.preset},
          {"corpus", row.corpus},
          {"file", row.file},
          {"status", old_and_new(row.status)},
          {"input_changed", row.input_changed},
          {"archive_bytes", old_and_new(row.archive_bytes)},
          {"components", components},
          {"encode", step_change_json(row.encode)},
          {"decode", step_change_json(row.decode)}};
}

Json score_change_json(const ScoreChange& score) {
  return {{"compressor", score.compressor},
          {"preset", score.preset},
          {"corpus", score.corpus},
          {"same_inputs", score.same_inputs},
          {"archive_bytes", old_and_new(score.archive_bytes)},
          {"decoder_bytes", old_and_new(score.decoder_bytes)},
          {"total_bytes", old_and_new(score.total_bytes)},
          {"decoder_kind", old_and_new(score.decoder_kind)},
          {"decoder_interpreter", old_and_new(score.decoder_interpreter)}};
}

}  // namespace

std::string comparison_json(const RunComparison& comparison) {
  Json rows = Json::array();
  for (const RowChange& row : comparison.rows) rows.push_back(row_change_json(row));
  Json scores = Json::array();
  for (const ScoreChange& score : comparison.scores) scores.push_back(score_change_json(score));
  return dump_json({{"rows", rows}, {"scores", scores}, {"notes", comparison.notes}});
}

}  // namespace packscore
