#include "harness/gate/against.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "harness/base/error.hpp"
#include "harness/base/units.hpp"
#include "harness/gate/time_gate.hpp"
#include "harness/package/build.hpp"
#include "harness/package/program.hpp"

namespace packscore {
namespace {

// A file or a folder that an interpreter's arguments lead to: a script, a module or a class.
bool names_code_in(const Compressor& compressor, const auto& is_own) {
  for (const NamedFile& file : named_files(compressor.encode, compressor.folder))
    if (is_own(file.path)) return true;
  Strings words(compressor.encode.begin() + 1, compressor.encode.end());
  for (const auto& [name, value] : compressor.environment) words.push_back(value);
  for (const std::string& word : words) {
    const std::string module = replace_all(word, ".", "/");
    for (const std::string& name : {word, module, module + ".py", module + ".class"})
      if (std::error_code error; !word.empty() && fs::exists(compressor.folder / name, error) &&
                                 is_own(compressor.folder / name))
        return true;
  }
  return false;
}

// The encoder's program, unless it belongs to `tree` or only interprets something that does.
std::optional<fs::path> program_outside(const Compressor& source, const fs::path& tree) {
  const Compressor compressor = build_compressor(source);
  const auto is_own = [&](const fs::path& path) {
    const fs::path real = fs::canonical(path);
    return is_within(real, tree) || (!source.build.empty() && is_within(real, compressor.folder));
  };
  const fs::path program = locate_program(compressor.encode[0], compressor);
  if (is_own(program) || (is_interpreter(program) && names_code_in(compressor, is_own)))
    return std::nullopt;
  return fs::canonical(program);
}

std::string change_text(const Ratio& ratio) {
  const auto interval = ratio.interval();
  if (!interval) return "one turn cannot tell";
  return fmt::format("{:.2f}x, between {:.2f} and {:.2f}", ratio.value, interval->low,
                     interval->high);
}

}  // namespace

Duel::Duel(const Request& request, const std::string& ref, const Tolerance& tolerance)
    : ref_(printable(ref)),
      tolerance_(tolerance),
      checkout_(request.folder, ref),
      suffix_("@" + checkout_.commit().substr(0, 7)) {
  if (!tolerance_.time) tolerance_.time = default_paired_time_tolerance;
  Request own = request;
  std::erase_if(own.specs, [&](const std::string& spec) {
    if (is_shipped_spec(spec)) left_out_.push_back(spec);
    return is_shipped_spec(spec);
  });
  if (own.specs.empty() && own.encode.empty())
    throw UsageError(
        "--against: the baseline has only compressors that come with packscore, so both sides "
        "would run one program from outside the repository. Save a baseline with your own "
        "manifest, or check without --against");
  plan_ = make_plan(own);
  for (Compressor& before : old_compressors(own)) {
    const auto now = std::ranges::find(plan_.compressors, before.label(), &Compressor::label);
    if (now != plan_.compressors.end()) require_two_programs(before, *now);
    before.name += suffix_;
    plan_.compressors.insert(now, std::move(before));
  }
  times_gated_ = jobs_of(plan_).size();  // each pair of rows has an encode and a decode
}

std::vector<Compressor> Duel::old_compressors(Request request) const {
  Strings specs;
  for (const std::string& spec : request.specs) {
    const fs::path now = (request.folder / spec).lexically_normal();
    const fs::path manifest =
        fs::exists(now) ? now : request.folder / spec.substr(0, spec.rfind(':'));
    if (fs::exists(checkout_.counterpart(manifest))) specs.push_back(checkout_.counterpart(now));
  }
  if (specs.empty() && request.encode.empty())
    throw UsageError(
        fmt::format("--against: {} does not hold {}, so there is nothing to compare with", ref_,
                    printable(join(request.specs, " or "))));
  request.specs = specs;
  for (std::string& input : request.inputs)
    if (!is_corpus_name(input)) input = request.folder / input;
  request.folder = checkout_.counterpart(request.folder);
  fs::create_directories(request.folder);
  try {
    return make_plan(request).compressors;
  } catch (const UsageError& error) {
    throw UsageError(fmt::format("--against: in {}: {}", ref_, error.what()));
  }
}

void Duel::require_two_programs(const Compressor& before, const Compressor& now) const {
  const fs::path& tree = checkout_.working_tree();
  const std::string remedy =
      "Give the manifest \"sources\" and \"build\", and name the program that they make by a "
      "relative path, such as ./mine";
  if (!is_within(before.folder, checkout_.counterpart(tree)))
    throw UsageError(fmt::format(
        "--against: the manifest of {} or its folder lies outside the repository, so both sides "
        "would run one program. Keep both in {}, with relative paths",
        now.label(), tree.string()));
  const std::string& called = before.encode[0];
  if (before.build.empty() && contains(called, "/") && !called.starts_with("{bin}") &&
      !is_file(before.folder / called) && is_file(now.folder / called))
    throw UsageError(fmt::format("--against: {} does not hold {}, nor say how to build it. {}",
                                 ref_, called, remedy));
  try {
    const auto program = program_outside(before, checkout_.counterpart(tree));
    // An absolute path into the working tree leaves the commit's copy, so `now` gets no tree here.
    if (program && program == program_outside(now, {}))
      throw UsageError(fmt::format(
          "--against: both sides of {} would run one program, {}, from outside the {}, so no "
          "change could show. {}",
          now.label(), program->string(),
          is_within(*program, tree) ? "commit's copy of the repository" : "repository", remedy));
  } catch (const Failure&) {  // NOLINT(bugprone-empty-catch): the side's rows will report it
  } catch (const Blocked&) {  // NOLINT(bugprone-empty-catch)
  }
}

bool Duel::enough(const Row& row, const std::vector<const Row*>& beside) const {
  const bool is_old = row.compressor.ends_with(suffix_);
  const std::string name = is_old ? row.compressor.substr(0, row.compressor.size() - suffix_.size())
                                  : row.compressor + suffix_;
  for (const Row* other : beside)
    if (other->compressor == name && other->preset == row.preset)
      return turns_decide(is_old ? row : *other, is_old ? *other : row, share_of(*tolerance_.time),
                          times_gated_);
  return true;
}

void Duel::judge_times(const Row& before, const Row& now, Findings& findings) const {
  for (const auto& [step, member] : {std::pair("encode", &Row::encode), {"decode", &Row::decode}}) {
    const PairedVerdict verdict =
        judge_pairs(before.*member, now.*member, share_of(*tolerance_.time), times_gated_);
    if (verdict.kind == PairedVerdict::within_tolerance) continue;
    const bool slower = verdict.kind == PairedVerdict::slower;
    const bool faster = verdict.kind == PairedVerdict::faster;
    findings.changes.push_back({slower   ? Finding::regression
                                : faster ? Finding::gain
                                         : Finding::tolerated,
                                size_of(now).name() + " " + step,
                                fmt::format("{}: {}",
                                            slower   ? "slower"
                                            : faster ? "faster"
                                                     : "unclear",
                                            change_text(verdict.ratio)),
                                (before.*member).wall_s, (now.*member).wall_s, Finding::seconds});
  }
}

Findings Duel::judge(const Ledger& ledger) const {
  Ledger before;
  Ledger now;
  const auto share_out = [&](auto Ledger::*list) {
    for (auto record : ledger.*list) {
      const bool is_old = record.compressor.ends_with(suffix_);
      if (is_old) record.compressor.resize(record.compressor.size() - suffix_.size());
      ((is_old ? before : now).*list).push_back(std::move(record));
    }
  };
  share_out(&Ledger::compressors);
  share_out(&Ledger::rows);
  Tolerance untimed = tolerance_;
  untimed.time.reset();
  Findings findings = judge_run(baseline_of({}, before, untimed), now);

  std::map<std::string, const Row*> old_rows;
  for (const Row& row : before.rows) old_rows[size_of(row).name()] = &row;
  size_t turns = 0;
  for (const Row& row : now.rows) {
    const std::string name = size_of(row).name();
    if (row.status != Status::ok || !old_rows.contains(name)) continue;
    const Row& old = *old_rows[name];
    turns = std::max(turns, row.decode.samples.size());
    if (old.status == Status::ok) {
      judge_times(old, row, findings);
      continue;
    }
    Finding& finding = *std::ranges::find(findings.changes, name, &Finding::name);
    finding.kind = Finding::unjudged;
    finding.verdict =
        fmt::format("in {}, {}: {}", ref_, status_name(old.status), old.reason.value_or(""));
  }
  std::ranges::stable_sort(findings.changes, {}, &Finding::kind);
  findings.notes.push_back(
      fmt::format("Compared with {} ({}) in up to {} a row. A time may grow by {}.", ref_,
                  suffix_.substr(1), counted(turns, "turn"), *tolerance_.time));
  if (!left_out_.empty())
    findings.notes.push_back(
        "Left out, as both sides would run one program: " + join(left_out_, ", ") + ".");
  return findings;
}

}  // namespace packscore
