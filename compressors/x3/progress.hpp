// How the encoders report their progress.
#pragma once

#include <cstdint>
#include <functional>

namespace packscore::x3 {

using ProgressCallback = std::function<void(uint64_t raw_done, uint64_t coded_bytes)>;

constexpr uint64_t report_bytes = 1 << 12;

// Passes on one report in every `report_bytes` of input, since the callback takes a lock.
class ThrottledProgress {
 public:
  explicit ThrottledProgress(const ProgressCallback& callback) : callback_(callback) {}

  void operator()(uint64_t raw_done, uint64_t coded_bytes) {
    if (raw_done < next_report_ || !callback_) return;
    next_report_ = (raw_done / report_bytes + 1) * report_bytes;
    callback_(raw_done, coded_bytes);
  }

 private:
  const ProgressCallback& callback_;
  uint64_t next_report_ = 0;
};

}  // namespace packscore::x3
