// The options that say how rows run, for every command that runs some.
#pragma once

#include "harness/cli/command.hpp"
#include "harness/run/run.hpp"

namespace packscore {

class RunOptions {
 public:
  std::string out;
  bool detach = false;

  // `own`, followed by these options.
  std::vector<Parameter> after(std::vector<Parameter> own);
  // Throws a UsageError for a bad value, and Blocked if the executor or a counter of instructions
  // is not installed. What the request holds stays, unless an option says otherwise.
  void apply(Request& request) const;
  [[nodiscard]] bool repeat_given() const { return !repeat_.empty(); }
  // These also have the run's report.html written.
  [[nodiscard]] RunHooks hooks() const;

 private:
  std::string timeout_;
  std::string memory_;
  std::string disk_;
  std::string repeat_;
  std::string warmup_;
  std::string cores_;
  bool count_instructions_ = false;
  std::string counter_;
  std::string jobs_ = "1";
  std::string executor_ = "local";
  std::string partition_;
  Strings sshlogins_;
  Strings executor_options_;
};

// Prints the table and where the files are.
void print_run(const Ledger& ledger, const fs::path& folder);

}  // namespace packscore
