#include "harness/gate/gate.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "harness/base/error.hpp"
#include "harness/base/units.hpp"
#include "harness/gate/time_gate.hpp"

namespace packscore {
namespace {

std::string first_few(Strings names) {
  constexpr size_t most = 8;
  if (names.size() > most) {
    names[most - 1] = fmt::format("and {} more", names.size() - most + 1);
    names.resize(most);
  }
  return join(names, "; ");
}

class RunJudge {
 public:
  RunJudge(const Baseline& baseline, const std::vector<Makeup>& makeups) : baseline_(baseline) {
    for (const Size& size : baseline.sizes) unmet_[size.name()] = size;
    for (const Makeup& now : makeups) {
      const auto before = std::ranges::find(baseline.makeups, now.label(), &Makeup::label);
      if (before != baseline.makeups.end()) causes_[now.label()] = causes_of_change(*before, now);
    }
  }

  void judge_decoder(const CompressorRecord& record) {
    const Size now{record.compressor, record.preset, "", "", record.decoder_bytes};
    const std::optional<Size> before = take(now);
    if (before && was_undercounted(*before, record)) return note_recount(*before, record);
    judge_bytes(before ? before->bytes : std::nullopt, now, baseline_.tolerance.decoder);
  }

  void judge_row(const Row& row) {
    const Size now = size_of(row);
    const std::optional<Size> before = take(now);
    const std::optional<uint64_t> before_bytes = before ? before->bytes : std::nullopt;
    if (row.status != Status::ok)
      return add(now, {Finding::failure, now.name(),
                       status_name(row.status) + ": " + row.reason.value_or(""), before_bytes});
    if (before && before->input_sha256 && before->input_sha256 != now.input_sha256)
      return findings_.changes.push_back({Finding::changed_input, now.name(),
                                          "the input changed, so the sizes do not compare",
                                          before_bytes, now.bytes});
    judge_bytes(before_bytes, now, baseline_.tolerance.archive);
    if (!before) return;
    if (baseline_.tolerance.time && before->wall_s) judge_time(*before, row);
    if (!baseline_.tolerance.instructions) return;
    judge_instructions(now, "encode", before->encode_instructions, row.encode.instructions, row);
    judge_instructions(now, "decode", before->decode_instructions, row.decode.instructions, row);
  }

  Findings conclude() {
    for (const auto& [name, before] : unmet_)
      findings_.changes.push_back({Finding::regression, name, "missing", before.bytes});
    for (const std::string& label : changed_) explain(label);
    return findings_;
  }

 private:
  std::optional<Size> take(const Size& now) {
    const auto found = unmet_.extract(now.name());
    return found ? std::optional(found.mapped()) : std::nullopt;
  }

  void add(const Size& of, Finding finding) {
    if (const auto found = causes_.find(of.label()); found != causes_.end()) {
      const bool compressor = !found->second.compressor.empty();
      const bool system = !found->second.system.empty();
      if (finding.kind != Finding::failure && (compressor || system))
        finding.verdict += compressor && system ? "; the compressor and the system changed"
                           : compressor         ? "; the compressor changed"
                                                : "; the system changed";
      changed_.insert(of.label());
    }
    findings_.changes.push_back(std::move(finding));
  }

  void explain(const std::string& label) {
    const Causes& causes = causes_.at(label);
    if (!causes.compressor.empty())
      note(fmt::format("{}: changed in the compressor: {}.", label, first_few(causes.compressor)));
    if (!causes.system.empty())
      note(fmt::format("{}: changed in the system: {}.", label, first_few(causes.system)));
    if (causes.compressor.empty() && causes.system.empty())
      note(label + ": none of the files and tools that the baseline records has changed.");
  }

  void note(const std::string& text) {
    if (std::ranges::count(findings_.notes, text) == 0) findings_.notes.push_back(text);
  }

  void judge_bytes(std::optional<uint64_t> before, const Size& now, const std::string& tolerance) {
    const auto find = [&](Finding::Kind kind, const char* verdict) {
      add(now, {kind, now.name(), verdict, before, now.bytes});
    };
    if (before == now.bytes)
      ++findings_.unchanged;
    else if (!now.bytes)
      find(Finding::regression, "its size is no longer known");
    else if (!before)
      findings_.changes.push_back({Finding::neutral, now.name(), "new", {}, now.bytes});
    else if (now.bytes < before)
      find(Finding::gain, "smaller");
    else if (double(*now.bytes - *before) <= allowance(tolerance, double(*before)))
      find(Finding::tolerated, "grew, within the tolerance");
    else
      find(Finding::regression, "grew");
  }

  // A baseline of version 1 holds the size of the package before anything was added to it.
  [[nodiscard]] bool was_undercounted(const Size& before, const CompressorRecord& record) const {
    if (baseline_.format_version > 1 || !record.decoder_bytes) return false;
    if (!before.bytes) return true;
    const auto bytes = double(*before.bytes);
    return record.decoder_bytes > before.bytes && !record.decoder_added.empty() &&
           record.decoder_declared_bytes &&
           double(*record.decoder_declared_bytes) <=
               bytes + allowance(baseline_.tolerance.decoder, bytes);
  }

  void note_recount(const Size& before, const CompressorRecord& record) {
    findings_.changes.push_back({Finding::tolerated, before.name(),
                                 before.bytes ? "grew only because it is now counted rightly"
                                              : "had no size, and is now counted rightly",
                                 before.bytes, record.decoder_bytes});
    Strings names;
    for (const AddedFile& file : record.decoder_added) names.push_back(file.name);
    if (!names.empty())
      note(fmt::format("{}: its decoder needs files that the baseline did not count: {}.",
                       before.label(), first_few(names)));
  }

  void judge_time(const Size& before, const Row& row) {
    const double best_s = best_time_s(row);
    if (best_s <= slowest_allowed_s(*before.wall_s, share_of(*baseline_.tolerance.time))) return;
    add(before, {Finding::regression, before.name(),
                 "slower, at its best of " + counted(row.decode.samples.size(), "run"),
                 before.wall_s, best_s, Finding::seconds});
    if (baseline_.machine && row.machine && baseline_.machine != row.machine)
      note(
          fmt::format("The baseline's times are from another machine ({}; this is {}). `check "
                      "--against` compares times on one machine.",
                      *baseline_.machine, *row.machine));
    if (row.busy == true)
      note("The machine was busy, which can slow every run. `check --against` allows for that.");
  }

  void judge_instructions(const Size& of, const char* step, std::optional<uint64_t> before,
                          std::optional<uint64_t> now, const Row& row) {
    const auto find = [&](Finding::Kind kind, const std::string& verdict) {
      add(of, {kind, of.name() + " " + step, verdict, before, now, Finding::instructions});
    };
    if (!now) return find(Finding::failure, row.reason.value_or("no instructions were counted"));
    if (!before) return find(Finding::unjudged, "there is no old count of instructions");
    const double allowed = allowance(*baseline_.tolerance.instructions, double(*before));
    if (double(*now) > double(*before) + allowed) find(Finding::regression, "more instructions");
    if (double(*now) < double(*before) - allowed) find(Finding::gain, "fewer instructions");
  }

  const Baseline& baseline_;
  std::map<std::string, Size> unmet_;
  std::map<std::string, Causes> causes_;  // by label
  std::set<std::string> changed_;         // labels that have a finding
  Findings findings_;
};

}  // namespace

size_t Findings::count(Finding::Kind kind) const {
  return size_t(std::ranges::count(changes, kind, &Finding::kind));
}

int Findings::exit_status() const {
  if (count(Finding::failure) + count(Finding::regression) + count(Finding::changed_input) > 0)
    return exit_failed;
  return count(Finding::unjudged) > 0 ? exit_blocked : exit_ok;
}

std::string Findings::verdict() const {
  Strings counts{counted(count(Finding::failure) + count(Finding::regression), "regression"),
                 counted(count(Finding::gain), "gain"), group_digits(unchanged) + " unchanged"};
  if (const size_t inputs = count(Finding::changed_input))
    counts.push_back(counted(inputs, "row") + " with a changed input");
  if (const size_t unjudged = count(Finding::unjudged))
    counts.push_back(group_digits(unjudged) + " not judged");
  const int status = exit_status();
  const char* word = status == exit_failed ? "Failed" : status == exit_ok ? "Passed" : "Blocked";
  return fmt::format("{}: {}.", word, join(counts, ", "));
}

Findings judge_run(const Baseline& baseline, const Ledger& ledger,
                   const std::vector<Makeup>& makeups) {
  RunJudge judge(baseline, makeups);
  for (const CompressorRecord& record : ledger.compressors) judge.judge_decoder(record);
  for (const Row& row : ledger.rows) judge.judge_row(row);
  Findings findings = judge.conclude();
  std::ranges::stable_sort(findings.changes, {}, &Finding::kind);
  return findings;
}

}  // namespace packscore
