// The files of another commit, got without writing to the user's repository.
#pragma once

#include "harness/base/files.hpp"

namespace packscore {

class Checkout {
 public:
  // `folder` is any folder of the repository. Throws a UsageError, or Blocked if git is missing.
  Checkout(const fs::path& folder, const std::string& ref);

  [[nodiscard]] const fs::path& working_tree() const { return working_tree_; }
  [[nodiscard]] const std::string& commit() const { return commit_; }
  // The copy's counterpart of a path in the working tree. A path outside it stays as it is.
  [[nodiscard]] fs::path counterpart(const fs::path& path) const;

 private:
  TempFolder temporary_;
  fs::path working_tree_;
  std::string commit_;
  fs::path copy_;
};

}  // namespace packscore
