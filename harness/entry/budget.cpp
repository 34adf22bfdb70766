#include "harness/entry/budget.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>

#include "harness/base/error.hpp"
#include "harness/base/units.hpp"

namespace packscore {
namespace {

constexpr double hour_s = 3600;
// Where nothing else limits the time, an entry gets an hour and this much for each byte, so that
// one that hangs still ends. On enwik9 that is 23 days.
constexpr double fallback_s_per_byte = 2e-3;

std::optional<double> contest_time_s(const ContestLimits& limits, const TrialOptions& options) {
  if (limits.geekbench_hours && options.geekbench_score)
    return *limits.geekbench_hours / *options.geekbench_score * hour_s;
  return limits.decode_s;
}

}  // namespace

Budget::Budget(const Entry& entry, const TrialOptions& options, std::string who)
    : limits_(entry.rules.limits),
      who_(std::move(who)),
      contest_s_(contest_time_s(limits_, options)) {
  double fallback_s = hour_s;
  for (const CorpusFile& file : entry.corpus.files) fallback_s += fallback_s_per_byte * file.bytes;
  allowed_s_ = options.timeout_s.value_or(contest_s_.value_or(fallback_s));
  allowed_s_ = std::min(allowed_s_, contest_s_.value_or(allowed_s_));
}

Conditions Budget::left() const {
  // Without a limit of the contest's, a program is stopped just before the machine would suffer.
  const uint64_t machine_bytes = uint64_t(sysconf(_SC_PHYS_PAGES)) * sysconf(_SC_PAGESIZE);
  constexpr double least_s = 1e-3;  // 0 would mean no limit
  return {{.timeout_s = std::max(allowed_s_ - spent_.wall_s, least_s),
           .memory_bytes = limits_.memory_bytes.value_or(machine_bytes / 10 * 9),
           .disk_bytes = limits_.disk_bytes,
           .cores = limits_.cores}};
}

void Budget::spend(const Attempt& attempt, const std::string& subject) {
  spent_ = combined(spent_, attempt.outcome.sample);
  const std::string start = subject.empty() ? "" : printable(subject) + ": ";
  const auto check = [&](bool holds, const std::string& fault) {
    require(holds, fmt::format("{}the {} {}", start, who_, fault));
  };
  check(attempt.outcome.status != Status::timeout && spent_.wall_s <= allowed_s_,
        fmt::format("ran past the time limit of {} for all files", format_seconds(allowed_s_)));
  require(attempt.ok(), start + attempt.fault);
  if (const auto most_bytes = limits_.memory_bytes)
    check(spent_.peak_memory_bytes <= *most_bytes,
          "went past the memory limit of " + format_memory(*most_bytes));
  if (!limits_.disk_bytes || !attempt.workspace) return;
  disk_bytes_ = std::max(disk_bytes_.value_or(0), attempt.outcome.peak_disk_bytes);
  check(disk_bytes_ <= limits_.disk_bytes,
        "went past the disk limit of " + format_memory(*limits_.disk_bytes));
}

void Budget::spend(const Sample& sample, const std::string& subject) {
  Attempt attempt;
  attempt.outcome.status = Status::ok;
  attempt.outcome.sample = sample;
  pinned_ = false;
  // Had it been held to the contest's cores, it would have taken at least this long.
  if (limits_.cores)
    attempt.outcome.sample.wall_s = std::max(sample.wall_s, sample.cpu_s / *limits_.cores);
  spend(attempt, subject);
}

void Budget::list_checks(Trial& trial) const {
  const auto add = [&](const std::string& limit, const std::string& measured,
                       const char* verdict = "holds") {
    trial.limits.push_back({who_ + ": " + limit, measured, verdict});
  };
  const std::string time = format_seconds(spent_.wall_s);
  const std::string memory = format_memory(spent_.peak_memory_bytes);
  if (contest_s_) {
    add(format_seconds(*contest_s_), time);
  } else if (limits_.geekbench_hours) {
    const double most_score = *limits_.geekbench_hours * hour_s / std::max(spent_.wall_s, 1e-3);
    add(fmt::format("{} / T hours", group_digits(uint64_t(*limits_.geekbench_hours))),
        fmt::format("{}, enough if this machine's Geekbench 5 score T is at most {}", time,
                    group_digits(uint64_t(most_score))),
        "not checked");
  }
  if (limits_.cores)
    add(counted(*limits_.cores, "core"), pinned_ ? "pinned" : "its time is at least its CPU time",
        pinned_ ? "holds" : "not checked");
  if (limits_.memory_bytes) add(format_memory(*limits_.memory_bytes) + " of memory", memory);
  if (const auto advised_bytes = limits_.advised_memory_bytes)
    add(format_memory(*advised_bytes) + " of memory, as advice", memory,
        spent_.peak_memory_bytes > *advised_bytes ? "warning" : "holds");
  if (limits_.disk_bytes)
    add(format_memory(*limits_.disk_bytes) + " of disk",
        disk_bytes_ ? format_memory(*disk_bytes_) : "not measured",
        disk_bytes_ ? "holds" : "not checked");
}

}  // namespace packscore
