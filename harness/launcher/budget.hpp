// Keeps a repeated job to a share of one core.
#pragma once

#include <algorithm>

#include "harness/launcher/system.hpp"

namespace packscore {

class Budget {
 public:
  // `saved_s` of CPU time may be spent at once. However dear the job, it waits at most
  // `max_wait_s`.
  Budget(double share, double saved_s, double max_wait_s)
      : share_(share), saved_s_(saved_s), max_wait_s_(max_wait_s) {}

  [[nodiscard]] bool allows() const { return clock_s() >= ready_s_; }

  void spend_on(auto&& job) {
    const double before_s = clock_s(CLOCK_THREAD_CPUTIME_ID);
    job();
    const double cost_s = clock_s(CLOCK_THREAD_CPUTIME_ID) - before_s;
    const double now_s = clock_s();
    ready_s_ = std::min(std::max(ready_s_, now_s - saved_s_ / share_) + cost_s / share_,
                        now_s + max_wait_s_);
  }

 private:
  double share_;
  double saved_s_;
  double max_wait_s_;
  double ready_s_ = -1e300;
};

}  // namespace packscore
