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
  // Throws a UsageError for a bad value, and Blocked if the executor is not installed.
  void apply(Request& request) const;
  // These also have the run's report.html written.
  [[nodiscard]] RunHooks hooks() const;

 private:
  std::string timeout_;
  std::string memory_;
  std::string repeat_ = "1";
  std::string jobs_ = "1";
  std::string executor_ = "local";
  std::string partition_;
  Strings sshlogins_;
  Strings executor_options_;
};

// Prints the table and where the files are.
void print_run(const Ledger& ledger, const fs::path& folder);

}  // namespace packscore
