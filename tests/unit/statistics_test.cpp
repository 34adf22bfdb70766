// The statistics of times, on seeded samples. Nothing here reads a clock.
#include "harness/gate/statistics.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <random>

#include "harness/gate/time_gate.hpp"
#include "harness/run/load.hpp"

using namespace packscore;

namespace {

// A shared machine: a few percent of scatter, one run in ten disturbed, and a speed that wanders.
class NoisyMachine {
 public:
  double time_s(double true_s) {
    slowness_ = 0.95 * slowness_ + 0.02 * normal_(random_);
    const double disturbance = uniform_(random_) < 0.1 ? 1 + uniform_(random_) : 1;
    return true_s * std::exp(slowness_ + 0.04 * normal_(random_)) * disturbance +
           0.001 * uniform_(random_);
  }

  void repeat(Row& row, double encode_s, double decode_s) {
    for (const auto& [step, true_s] : {std::pair(&row.encode, encode_s), {&row.decode, decode_s}}) {
      step->samples.push_back({time_s(true_s), 0, 0});
      *step = summarise(step->samples);
    }
  }

  std::vector<double> scattered(size_t count, double true_s, double scatter) {
    std::vector<double> times_s(count);
    for (double& time_s : times_s) time_s = true_s * std::exp(scatter * normal_(random_));
    return times_s;
  }

 private:
  std::mt19937_64 random_{1};
  std::normal_distribution<double> normal_;
  std::uniform_real_distribution<double> uniform_;
  double slowness_ = 0;
};

constexpr int trials = 400;

struct Tally {
  int alarms = 0;
  size_t runs = 0;
};

Tally gate_in_turns(double encode_s, double slowdown) {
  NoisyMachine machine;
  Tally tally;
  for (int trial = 0; trial < trials; ++trial) {
    Row before;
    Row now;
    for (int turn = 0; turn < most_turns && !turns_decide(before, now, 0.05, 2); ++turn) {
      machine.repeat(before, encode_s, encode_s);
      machine.repeat(now, encode_s * slowdown, encode_s);
    }
    tally.runs += now.encode.samples.size();
    tally.alarms += judge_pairs(before.encode, now.encode, 0.05, 2).kind == PairedVerdict::slower ||
                    judge_pairs(before.decode, now.decode, 0.05, 2).kind == PairedVerdict::slower;
  }
  return tally;
}

Tally gate_by_stored_time(double step_s, double slowdown, double tolerance) {
  NoisyMachine machine;
  Tally tally;
  for (int trial = 0; trial < trials; ++trial) {
    Row stored;
    while (!sampled_enough_to_store(stored)) machine.repeat(stored, step_s, step_s);
    const double allowed_s =
        slowest_allowed_s(*stored.encode.wall_s + *stored.decode.wall_s, tolerance);
    Row now;
    do {
      machine.repeat(now, step_s * slowdown, step_s * slowdown);
    } while (now.decode.samples.size() < most_tries && !tried_enough(now, allowed_s));
    tally.runs += now.encode.samples.size();
    tally.alarms += best_time_s(now) > allowed_s;
  }
  return tally;
}

}  // namespace

TEST_CASE("an interval of pairs is Student's where nothing is trimmed") {
  // The logarithms of the ratios are 0.1, 0.2 and 0.3, and t is 4.3027 for two degrees of freedom.
  const std::vector<double> before{1, 2, 4};
  const std::vector<double> now{std::exp(0.1), 2 * std::exp(0.2), 4 * std::exp(0.3)};
  const Ratio ratio = ratio_of_pairs(before, now);
  CHECK(std::log(ratio.value) == doctest::Approx(0.2));
  CHECK(std::log(ratio.interval()->high) == doctest::Approx(0.2 + 4.302653 * 0.1 / std::sqrt(3)));
}

TEST_CASE("the interval holds the true ratio at least 19 times in 20, and not always") {
  NoisyMachine machine;
  for (const size_t count : {3, 6, 20}) {
    int held = 0;
    for (int trial = 0; trial < 1000; ++trial) {
      const auto before = machine.scattered(count, 1, 0.15);
      const Interval interval = *speed_change(before, machine.scattered(count, 1.2, 0.15)).interval;
      held += interval.low < 1.2 && 1.2 < interval.high;
    }
    CHECK(held > 930);
    CHECK(held < 995);
  }
}

TEST_CASE("one disturbed sample decides nothing") {
  const std::vector<double> steady{1, 1.01, 0.99, 1, 1.02, 0.98};
  CHECK(speed_change(steady, std::vector{1., 1.01, 0.99, 9., 1.02, 0.98}).verdict ==
        Speed::unclear);
  CHECK(speed_change(steady, std::vector{.5, .51, .49, 9., .52, .48}).verdict == Speed::faster);
}

TEST_CASE("a single sample gives a ratio, no interval, and a number of repeats") {
  const SpeedChange change = speed_change(std::vector{1.0}, std::vector{3.0});
  CHECK(*change.ratio == doctest::Approx(3));
  CHECK(!change.interval);
  CHECK(change.verdict == Speed::unclear);
  CHECK(change.repeats_to_decide == 3);
}

TEST_CASE("steady samples do not make drift a verdict") {
  const SpeedChange change = speed_change(std::vector(9, 1.0), std::vector(9, 1.01));
  CHECK(change.verdict == Speed::unclear);
  CHECK(!change.repeats_to_decide);
}

TEST_CASE("the advised repeats usually decide") {
  const SpeedChange first = speed_change(std::vector{0.9, 1.0, 1.1}, std::vector{0.99, 1.1, 1.21});
  REQUIRE(first.repeats_to_decide > 3);
  const auto repeats = size_t(*first.repeats_to_decide);
  NoisyMachine machine;
  int decided = 0;
  for (int trial = 0; trial < trials; ++trial) {
    const auto before = machine.scattered(repeats, 1, 0.1);
    decided += speed_change(before, machine.scattered(repeats, 1.1, 0.1)).verdict == Speed::slower;
  }
  CHECK(decided > trials * 0.65);
  CHECK(decided < trials * 0.95);
}

TEST_CASE("in turns, an unchanged command raises almost no alarm and ends early") {
  for (const double encode_s : {0.003, 0.3}) {
    const Tally tally = gate_in_turns(encode_s, 1);
    CHECK(tally.alarms <= trials / 100);
    CHECK(tally.runs < trials * 15);
  }
}

TEST_CASE("in turns, an encode that is 15% slower is caught though the decode is not") {
  CHECK(gate_in_turns(0.3, 1.15).alarms >= trials * 0.96);
}

TEST_CASE("against a stored time, an unchanged row passes and one three times as slow fails") {
  for (const double step_s : {0.0015, 0.15}) {
    const Tally unchanged = gate_by_stored_time(step_s, 1, 0.2);
    CHECK(unchanged.alarms <= trials / 100);
    CHECK(unchanged.runs < trials * 2);
  }
  CHECK(gate_by_stored_time(0.15, 3, 0.5).alarms == trials);
}

TEST_CASE("the machine is busy when others work, and not when the run itself does") {
  const LoadReading start{100, 50, 5, 2};
  CHECK(busy_between(start, {101, 52, 7, 2}) == false);
  CHECK(busy_between(start, {101, 52, 6, 2}) == true);
  CHECK(busy_between({100, 50, 5, 64}, {101, 52, 6, 64}) == false);
  CHECK(!busy_between({100, 0, 5, 0}, {101, 0, 6, 0}));
}
