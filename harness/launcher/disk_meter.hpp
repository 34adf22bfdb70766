// The most that a command has added to its scratch folder.
#pragma once

#include "harness/launcher/budget.hpp"
#include "harness/launcher/request.hpp"
#include "harness/launcher/storage.hpp"

namespace packscore {

class DiskMeter {
 public:
  explicit DiskMeter(const Request& request)
      : request_(request),
        first_bytes_(folder_bytes(request.scratch)),
        space_(space_at(request.scratch)) {}

  // Walking a large folder is dear. So it waits its turn, unless the whole disk has grown by enough
  // for a limit to have been passed.
  void sample(uint64_t nameless_bytes, bool last = false) {
    const Space space = space_at(request_.scratch);
    const uint64_t most =
        added_bytes_ + space.used_bytes - std::min(space.used_bytes, space_.used_bytes);
    if (!last && !walks_.allows() && most <= request_.disk_bytes && !crowds(most, space)) return;
    uint64_t bytes = nameless_bytes;
    walks_.spend_on([&] { bytes += folder_bytes(request_.scratch); });
    added_bytes_ = bytes - std::min(bytes, first_bytes_);
    peak_bytes_ = std::max(peak_bytes_, added_bytes_);
    space_ = space;
  }

  [[nodiscard]] bool fills_disk() const { return crowds(added_bytes_, space_); }

  [[nodiscard]] uint64_t peak_bytes() const { return peak_bytes_; }

 private:
  [[nodiscard]] bool crowds(uint64_t bytes, const Space& space) const {
    return bytes > request_.modest_bytes && space.free_bytes < request_.reserve_bytes;
  }

  const Request& request_;
  uint64_t first_bytes_;
  Space space_;  // at the last walk
  uint64_t added_bytes_ = 0;
  uint64_t peak_bytes_ = 0;
  Budget walks_{0.002, 0.002, 2};
};

}  // namespace packscore
