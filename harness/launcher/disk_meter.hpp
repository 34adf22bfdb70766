// The most that a command has added to its scratch folder.
#pragma once

#include "harness/launcher/budget.hpp"
#include "harness/launcher/request.hpp"
#include "harness/launcher/storage.hpp"

namespace packscore {

class DiskMeter {
 public:
  explicit DiskMeter(const Request& request)
      : request_(request), first_bytes_(folder_bytes(request.scratch)), disk_then_(disk_now()) {}

  // Walking a large folder is dear. So it waits its turn, unless the whole disk has grown by enough
  // for the limit to have been passed.
  void sample(uint64_t nameless_bytes, bool last = false) {
    const uint64_t disk = disk_now();
    const uint64_t grown = disk - std::min(disk, disk_then_);
    if (!last && !walks_.allows() && added_bytes_ + grown <= request_.disk_bytes) return;
    uint64_t bytes = nameless_bytes;
    walks_.spend_on([&] { bytes += folder_bytes(request_.scratch); });
    added_bytes_ = bytes - std::min(bytes, first_bytes_);
    peak_bytes_ = std::max(peak_bytes_, added_bytes_);
    disk_then_ = disk;
  }

  // The output counts by its length, holes and all, for it will be copied.
  void sample_output() {
    struct stat file {};
    if (lstat(request_.output_file.c_str(), &file) != 0 || !S_ISREG(file.st_mode)) return;
    output_bytes_ = file.st_size;
    peak_bytes_ = std::max(peak_bytes_, output_bytes_);
  }

  [[nodiscard]] uint64_t peak_bytes() const { return peak_bytes_; }
  [[nodiscard]] uint64_t output_bytes() const { return output_bytes_; }

 private:
  [[nodiscard]] uint64_t disk_now() const { return used_bytes(request_.scratch, 1024); }

  const Request& request_;
  uint64_t first_bytes_;
  uint64_t disk_then_;
  uint64_t added_bytes_ = 0;
  uint64_t peak_bytes_ = 0;
  uint64_t output_bytes_ = 0;
  Budget walks_{0.002, 0.002, 2};
};

}  // namespace packscore
