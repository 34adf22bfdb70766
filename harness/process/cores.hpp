// Sharing out the allowed cores among pinned commands.
#pragma once

#include <vector>

namespace packscore {

// Holds `count` cores, or all that are allowed if those are fewer. It takes the least held.
class CoreLease {
 public:
  explicit CoreLease(int count);
  CoreLease(const CoreLease&) = delete;
  CoreLease& operator=(const CoreLease&) = delete;
  ~CoreLease();

  [[nodiscard]] const std::vector<int>& cores() const { return cores_; }

 private:
  std::vector<int> cores_;
};

}  // namespace packscore
