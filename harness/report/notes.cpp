#include "harness/report/notes.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "harness/base/units.hpp"
#include "harness/report/marks.hpp"

namespace packscore {
namespace {

// A line on a terminal names no more files than this. The page and the ledger have the rest.
constexpr size_t most_names_in_a_note = 12;

void add_once(Strings& texts, const std::string& text) {
  if (std::ranges::find(texts, text) == texts.end()) texts.push_back(text);
}

// Adds "`note`: a, b." for the results of which `holds` is true, if there are any.
template <class Test>
void note_results(Strings& notes, const Standing& standing, std::string_view note, Test holds) {
  Strings labels;
  for (const Result& result : standing.results)
    if (holds(result)) labels.push_back(result.label);
  if (labels.empty()) return;
  const bool all = labels.size() > 1 && labels.size() == standing.results.size();
  notes.push_back(fmt::format("{}: {}.", note, all ? "all of these" : join(labels, ", ")));
}

auto any_row(bool (*holds)(const Row*)) {
  return [holds](const Result& result) { return std::ranges::any_of(result.rows, holds); };
}

bool machines_differ(const Standing& standing) {
  std::optional<std::string> first;
  for (const Result& result : standing.results) {
    for (const Row* row : result.rows) {
      if (row->status != Status::ok) continue;
      // A row names its machine only if an executor sent it elsewhere.
      const std::string& machine = row->machine ? *row->machine : result.ledger->environment.cpu;
      if (first && *first != machine) return true;
      first = machine;
    }
  }
  return false;
}

void note_sizes(Strings& notes, const Standing& standing) {
  Strings interpreted;
  for (const Result& result : standing.results) {
    const Score& score = result.score;
    if (!score.complete) continue;
    if (!score.total_bytes)
      notes.push_back(fmt::format("{} has no total and no rank: the size of its {} is unknown.",
                                  result.label, score.decoder_bytes ? "compressor" : "decoder"));
    else if (score.decoder_interpreter)
      interpreted.push_back(fmt::format("{} on {}", result.label, *score.decoder_interpreter));
    if (result.record->decoder_note)
      notes.push_back(fmt::format("{}: {}.", result.label, *result.record->decoder_note));
  }
  if (!interpreted.empty())
    notes.push_back(fmt::format("{}: {}.", interpreter_legend, join(interpreted, ", ")));
  const auto has_kind = [&](const char* kind) {
    return std::ranges::any_of(standing.results, [&](const Result& result) {
      return result.score.total_bytes && result.score.decoder_kind == kind;
    });
  };
  if (has_kind("source") && has_kind("program"))
    notes.emplace_back(
        "A decoder counted as source weighs less than it would as a program, so totals of "
        "different kinds do not compare directly.");
  note_results(notes, standing, version_1_caveat, [](const Result& result) {
    return result.score.total_bytes && result.ledger->format_version == 1;
  });
}

void note_times(Strings& notes, const Standing& standing) {
  if (std::ranges::any_of(standing.results, [](const Result& result) {
        return result.encode.mostly_startup || result.decode.mostly_startup;
      }))
    notes.push_back(fmt::format("{}.", startup_legend));
  std::vector<int> pinned;
  for (const Result& result : standing.results)
    if (const auto cores = result.ledger->settings.cores;
        cores && std::ranges::count(pinned, *cores) == 0)
      pinned.push_back(*cores);
  for (const int cores : pinned)
    note_results(notes, standing, "Pinned to " + counted(cores, "core"),
                 [&](const Result& result) { return result.ledger->settings.cores == cores; });
  note_results(notes, standing, "Timed side by side with other rows, so times may be too long",
               [](const Result& result) { return result.totals.side_by_side; });
  note_results(notes, standing, "Timed while the machine was busy, so times may be too long",
               any_row([](const Row* row) { return row->busy == true; }));
  if (machines_differ(standing))
    notes.emplace_back("The times come from different types of machine and do not compare.");
}

// The machine and the settings of one run. `subject` says which rows it made, if not all.
Strings run_notes(const Environment& machine, const RunSettings& settings,
                  const std::string& subject) {
  Strings run{counted(settings.repeat, "sample") + " of each command",
              counted(settings.jobs, "job") + " at a time", "executor " + settings.executor};
  if (settings.warmup > 0) run.push_back(counted(settings.warmup, "warm-up run"));
  if (settings.cores) run.push_back("pinned to " + counted(*settings.cores, "core"));
  if (settings.instruction_counter)
    run.push_back("instructions counted by " + *settings.instruction_counter);
  if (settings.solid) run.emplace_back("solid archives");
  if (settings.timeout_s) run.push_back("time limit " + format_seconds(*settings.timeout_s));
  if (settings.memory_limit_bytes)
    run.push_back("memory limit " + format_memory(*settings.memory_limit_bytes));
  Strings notes{fmt::format("Machine{}: {}, {}, {} of memory, {}.", subject, machine.cpu,
                            counted(machine.cores, "core"), format_memory(machine.memory_bytes),
                            machine.kernel),
                fmt::format("Run{}: packscore {} on {}; {}.", subject, machine.packscore,
                            machine.date, join(run, ", "))};
  if (machine.commit)
    notes.push_back(fmt::format("Commit{}: {}{}.", subject, *machine.commit,
                                machine.modified == true ? ", with uncommitted changes" : ""));
  return notes;
}

Strings merged_run_notes(const Ledger& ledger) {
  Strings notes;
  size_t next = 0;
  for (const MergedRun& run : ledger.merged_from) {
    Strings labels;
    for (uint64_t taken = 0; taken < run.rows && next < ledger.rows.size(); ++taken, ++next)
      add_once(labels, compressor_label(ledger.rows[next].compressor, ledger.rows[next].preset));
    const std::string corpus = labels.empty() ? "" : " on " + ledger.rows[next - 1].corpus;
    for (const std::string& note :
         run_notes(run.environment, run.settings, " for " + join(labels, ", ") + corpus))
      notes.push_back(note);
  }
  return notes;
}

}  // namespace

std::string standing_summary(const Standing& standing) {
  const ScoringTerms& rules = standing.rules;
  Strings terms{"archive", "decoder"};
  if (rules.decoder_weight != 1) terms[1] = fmt::format("{} x decoder", rules.decoder_weight);
  if (rules.shared_decoder_once) terms[1] += " (once if it is the compressor's own file)";
  if (rules.decoder_weight == 0) terms.pop_back();
  if (rules.counts_compressor) terms.emplace_back("compressor");
  if (rules.counts_options) terms.emplace_back("options");
  if (rules.bytes_per_archive)
    terms.push_back(counted(rules.bytes_per_archive, "byte") +
                    (rules.names_every_file ? " for each archive and the decoder" : " an archive"));
  if (std::ranges::any_of(standing.results, [](const Result& result) {
        return !result.rows.front()->members.empty();
      }))
    terms.emplace_back("a solid archive's index");
  return fmt::format("{}{}. Rules {}: total = {}{}.", counted(standing.files, "file"),
                     standing.input_bytes ? ", " + counted(*standing.input_bytes, "byte") : "",
                     rules.name, join(terms, " + "),
                     rules.raw_executables ? ", with executables as raw bytes" : "");
}

Strings standing_notes(const Standing& standing) {
  Strings notes;
  if (standing.synthetic)
    notes.emplace_back("This corpus is synthetic: it says little about results on real data.");
  note_sizes(notes, standing);
  note_results(notes, standing, "Run with no isolation, so a decoder could have read the original",
               [](const Result& result) { return result.ledger->environment.isolation == "none"; });
  note_results(notes, standing, "Not deterministic, as two encodes of one file differed",
               any_row([](const Row* row) { return row->deterministic == false; }));
  note_results(notes, standing, "Edited after the run, as `packscore verify` will show",
               any_row([](const Row* row) { return row->seal && !row->seal_holds; }));
  note_times(notes, standing);
  return notes;
}

Strings decoder_notes(const Standing& standing) {
  Strings notes;
  Strings free;
  for (const Result& result : standing.results) {
    if (!result.record->decoder_added.empty())
      notes.push_back(fmt::format("Added to the decoder of {}, and counted: {}.", result.label,
                                  brief_list(added_names(*result.record), most_names_in_a_note)));
    for (const std::string& name : result.record->decoder_free) add_once(free, name);
  }
  if (!free.empty()) notes.push_back(fmt::format("Free, and not counted: {}.", join(free, "; ")));
  return notes;
}

Strings method_notes(const Ledger& ledger) {
  const Environment& machine = ledger.environment;
  Strings notes = ledger.merged_from.empty() ? run_notes(machine, ledger.settings, "")
                                             : merged_run_notes(ledger);
  notes.push_back(fmt::format("Isolation: {}{}.", machine.isolation,
                              machine.isolation_note ? " (" + *machine.isolation_note + ")" : ""));
  notes.push_back(fmt::format("Memory: {}.", machine.memory_method));
  notes.push_back(fmt::format("Decoder size: {}.", machine.decoder_method));
  if (machine.compiler) notes.push_back(fmt::format("Compiler: {}.", *machine.compiler));
  Strings tools;
  for (const CompressorRecord& record : ledger.compressors)
    if (record.version) add_once(tools, fmt::format("{} ({})", record.compressor, *record.version));
  if (!tools.empty()) notes.push_back(fmt::format("Programs: {}.", join(tools, ", ")));
  return notes;
}

}  // namespace packscore
