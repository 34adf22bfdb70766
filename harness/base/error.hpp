// How a command ends. An exception's message names the thing, the cause and the next step.
#pragma once

#include <stdexcept>
#include <string>

namespace packscore {

constexpr int exit_ok = 0;
constexpr int exit_failed = 1;
constexpr int exit_usage = 2;
constexpr int exit_blocked = 3;

// Work went wrong or a check did not hold: `exit_failed`.
struct Failure : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// The harness cannot write. That is no fault of a compressor, so it stops a run and fails no row.
struct DiskFull : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// The call or a manifest is wrong: `exit_usage`.
struct UsageError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// A tool or a file is missing: `exit_blocked`.
struct Blocked : std::runtime_error {
  using std::runtime_error::runtime_error;
};

inline void require(bool holds, const std::string& fault) {
  if (!holds) throw Failure(fault);
}

}  // namespace packscore
