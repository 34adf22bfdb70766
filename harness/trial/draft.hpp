// A copy of a built package on which additions are tried, so that no trial needs a build.
#pragma once

#include <set>

#include "harness/trial/needs.hpp"

namespace packscore {

class Draft {
 public:
  Draft() = default;
  explicit Draft(const fs::path& installed);

  [[nodiscard]] const fs::path& folder() const { return folder_.path(); }
  // Leaves it with just these files beyond the package's own.
  void hold(const Needs& needs);

 private:
  TempFolder folder_;
  std::set<std::string> held_;
};

// Puts in `folder` a link to each entry of the `neighbours` whose name is not taken. Folders that
// both have are merged. A build gets nothing that an earlier one left.
void link_neighbours(const std::vector<fs::path>& neighbours, const fs::path& folder,
                     bool for_build);

}  // namespace packscore
