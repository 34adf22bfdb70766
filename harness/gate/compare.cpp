#include "harness/gate/compare.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>
#include <tuple>

#include "harness/gate/time_gate.hpp"

namespace packscore {
namespace {

using Label = std::pair<std::string, std::string>;  // a compressor and its preset

// The one name that only the old run has, and the one that only the new run has.
template <class Name>
std::optional<std::pair<Name, Name>> renaming(const Ledger& before, const Ledger& after,
                                              Name (*name_of)(const Row&)) {
  const auto only_in = [&](const Ledger& one, const Ledger& other) {
    std::set<Name> names;
    for (const Row& row : one.rows) names.insert(name_of(row));
    for (const Row& row : other.rows) names.erase(name_of(row));
    return names;
  };
  const std::set<Name> gone = only_in(before, after);
  const std::set<Name> come = only_in(after, before);
  if (gone.size() != 1 || come.size() != 1) return std::nullopt;
  return std::pair(*gone.begin(), *come.begin());
}

void adopt_new_names(Ledger& before, const Ledger& after, Strings& notes) {
  const auto label = renaming<Label>(
      before, after, [](const Row& row) { return Label(row.compressor, row.preset); });
  const auto corpus =
      renaming<std::string>(before, after, [](const Row& row) { return row.corpus; });
  const auto rename = [&](auto& record) {
    if (label && Label(record.compressor, record.preset) == label->first)
      std::tie(record.compressor, record.preset) = label->second;
    if (corpus && record.corpus == corpus->first) record.corpus = corpus->second;
  };
  std::ranges::for_each(before.rows, rename);
  std::ranges::for_each(before.scores, rename);
  if (label)
    notes.push_back(fmt::format("The old run's {}:{} is compared with {}:{}.", label->first.first,
                                label->first.second, label->second.first, label->second.second));
  if (corpus)
    notes.push_back(
        fmt::format("The old run's {} is compared with {}.", corpus->first, corpus->second));
}

// Calls `meet(old, new)` for each record of either list. One of the two may be null.
template <class Record>
void match_records(const std::vector<Record>& before, const std::vector<Record>& after, auto key_of,
                   auto meet) {
  std::map<Strings, const Record*> unmet;
  for (const Record& record : before) unmet[key_of(record)] = &record;
  for (const Record& record : after) {
    const auto found = unmet.extract(key_of(record));
    meet(found ? found.mapped() : nullptr, &record);
  }
  for (const Record& record : before)
    if (unmet.contains(key_of(record))) meet(&record, nullptr);
}

std::vector<ComponentChange> component_changes(const Row& before, const Row& after) {
  if (!before.components || !after.components) return {};
  std::vector<ComponentChange> changes{{"(header)", {before.header_bytes, after.header_bytes}}};
  // An archive of several blocks may name a component more than once.
  const auto add = [&](const Row& row, std::optional<uint64_t> Counts::*side) {
    for (const Component& component : *row.components) {
      auto change = std::ranges::find(changes, component.name, &ComponentChange::name);
      if (change == changes.end()) change = changes.insert(change, {component.name, {0, 0}});
      change->bytes.*side = (change->bytes.*side).value_or(0) + component.bytes;
    }
  };
  add(after, &Counts::after);
  add(before, &Counts::before);
  return changes;
}

StepChange step_change(const Measurement& before, const Measurement& after, bool comparable) {
  return {{before.wall_s, after.wall_s},
          comparable ? speed_change(wall_times_s(before), wall_times_s(after)) : SpeedChange(),
          {before.instructions, after.instructions}};
}

RowChange row_change(const Row* old_row, const Row* new_row) {
  const Row& named = new_row ? *new_row : *old_row;
  RowChange change{named.compressor, named.preset, named.corpus, named.file};
  if (old_row) change.status.before = status_name(old_row->status);
  if (new_row) change.status.after = status_name(new_row->status);
  // An archive that did not decode has no size to speak of.
  const Row nothing;
  const Row& before = old_row && old_row->status == Status::ok ? *old_row : nothing;
  const Row& after = new_row && new_row->status == Status::ok ? *new_row : nothing;
  change.input_changed = before.sha256 && after.sha256 && before.sha256 != after.sha256;
  change.archive_bytes = {before.archive_bytes, after.archive_bytes};
  change.components = component_changes(before, after);
  change.encode = step_change(before.encode, after.encode, !change.input_changed);
  change.decode = step_change(before.decode, after.decode, !change.input_changed);
  return change;
}

ScoreChange score_change(const Score* old_score, const Score* new_score) {
  const Score& named = new_score ? *new_score : *old_score;
  const Score nothing;
  const Score& before = old_score ? *old_score : nothing;
  const Score& after = new_score ? *new_score : nothing;
  return {named.compressor,
          named.preset,
          named.corpus,
          true,
          {before.archive_bytes, after.archive_bytes},
          {before.decoder_bytes, after.decoder_bytes},
          {before.total_bytes, after.total_bytes},
          {before.decoder_kind, after.decoder_kind},
          {before.decoder_interpreter, after.decoder_interpreter}};
}

void note_conditions(const Ledger& before, const Ledger& after, Strings& notes) {
  const auto note_if_unlike = [&](const char* what, const std::string& was, const std::string& is) {
    if (was != is)
      notes.push_back(fmt::format("The runs differ in {}: {}, then {}.", what, was, is));
  };
  const auto cores = [](const Ledger& ledger) {
    return ledger.settings.cores ? std::to_string(*ledger.settings.cores)
                                 : std::to_string(ledger.environment.cores);
  };
  note_if_unlike("their processor", before.environment.cpu, after.environment.cpu);
  note_if_unlike("their cores", cores(before), cores(after));
  note_if_unlike("their rules", before.rules.name, after.rules.name);
  note_if_unlike("how decoders are counted", before.environment.decoder_method,
                 after.environment.decoder_method);
  if (before.settings.instruction_counter && after.settings.instruction_counter)
    note_if_unlike("what counted the instructions", *before.settings.instruction_counter,
                   *after.settings.instruction_counter);
  const auto disturbed = [](const Row& row) { return row.busy == true || row.side_by_side; };
  for (const auto& [name, ledger] : {std::pair("old", &before), std::pair("new", &after)})
    if (std::ranges::any_of(ledger->rows, disturbed))
      notes.push_back(
          fmt::format("The machine was busy during the {} run, so its times may be long.", name));
}

}  // namespace

RunComparison compare_runs(Ledger before, const Ledger& after) {
  RunComparison comparison;
  adopt_new_names(before, after, comparison.notes);
  note_conditions(before, after, comparison.notes);
  const auto score_key = [](const auto& of) {
    return Strings{of.compressor, of.preset, of.corpus};
  };
  const auto row_key = [](const Row& of) {
    return Strings{of.compressor, of.preset, of.corpus, of.file};
  };
  std::set<Strings> unlike_inputs;
  match_records(before.rows, after.rows, row_key, [&](const Row* old_row, const Row* new_row) {
    const RowChange& change = comparison.rows.emplace_back(row_change(old_row, new_row));
    if (change.input_changed || !old_row || !new_row) unlike_inputs.insert(score_key(change));
  });
  match_records(before.scores, after.scores, score_key, [&](const Score* was, const Score* is) {
    ScoreChange& change = comparison.scores.emplace_back(score_change(was, is));
    change.same_inputs = !unlike_inputs.contains(score_key(change));
  });
  return comparison;
}

}  // namespace packscore
