#include "harness/process/outcome.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstring>

#include "harness/base/units.hpp"

namespace packscore {
namespace {

constexpr size_t quoted_log_bytes = 400;

std::vector<Access> read_accesses(std::string_view list) {
  std::vector<Access> accesses;
  for (const std::string& entry : split(list, '\0'))
    if (entry.size() > 2)
      accesses.push_back({entry.substr(2), Access::Kind(entry[0] - '0'), entry[1] == '1'});
  return accesses;
}

}  // namespace

std::string Outcome::describe(std::string_view who) const {
  const std::string tail = trim(log.substr(log.size() - std::min(log.size(), quoted_log_bytes)));
  return fmt::format("{} {}{}{}", who, ending, tail.empty() ? "" : ": ",
                     printable(replace_all(tail, "\n", " | ")));
}

Outcome read_outcome(const std::string& report, const Limits& limits, const DiskAllowance& disk) {
  const size_t line_end = report.find('\n');
  const Strings words = split(report.substr(0, line_end), ' ');
  Outcome outcome;
  outcome.ending = "could not be launched";
  if (line_end == std::string::npos || words.size() != 6 || words[0] == "interrupted")
    return outcome;
  const std::string& ending = words[0];
  const int code = std::stoi(words[1]);
  outcome.sample = {std::stod(words[2]), std::stod(words[3]), std::stoull(words[4])};
  outcome.peak_disk_bytes = std::stoull(words[5]);
  outcome.accesses = read_accesses(std::string_view(report).substr(line_end + 1));
  if (ending == "timeout") {
    outcome.status = Status::timeout;
    outcome.ending = "ran past the time limit of " + format_seconds(limits.timeout_s.value());
  } else if (ending == "memory") {
    outcome.status = Status::out_of_memory;
    outcome.ending = "went past the memory limit of " + format_memory(limits.memory_bytes.value());
  } else if (ending == "output") {
    outcome.output_too_long = true;
    outcome.ending = "wrote more than " + counted(limits.output_bytes.value(), "byte");
  } else if (ending == "disk") {
    outcome.over_disk_limit = true;
    outcome.ending = fmt::format("went past the disk limit of {} (--disk raises it)",
                                 format_memory(disk.disk_bytes));
  } else if (ending == "full") {
    outcome.over_disk_limit = true;
    outcome.ending = fmt::format(
        "wrote {} and was filling the disk, which is too small for its limit of {} (--disk)",
        format_memory(outcome.peak_disk_bytes), format_memory(disk.disk_bytes));
  } else if (ending == "log") {
    outcome.ending = fmt::format("printed more than the log limit of {} (--disk raises it)",
                                 format_memory(disk.printed_bytes));
  } else if (ending == "signal") {
    outcome.ending = fmt::format("was ended by signal {} ({})", code, strsignal(code));
  } else if (ending == "unstarted") {
    outcome.ending = fmt::format("could not start: {}", strerror(code));
  } else {
    outcome.status = code == 0 ? Status::ok : Status::failed;
    outcome.ending = fmt::format("exited with status {}", code);
  }
  return outcome;
}

}  // namespace packscore
