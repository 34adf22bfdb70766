#include "harness/run/probes.hpp"

#include <algorithm>

#include "harness/base/error.hpp"
#include "harness/process/instructions.hpp"

namespace packscore {
namespace {

// Not empty, for many programs take a short cut on an empty file, or refuse it.
constexpr std::string_view tiny_input = "a";
constexpr size_t most_startup_samples = 3;

Runnable encoder_of(const Contender& contender) {
  return contender.encoder ? contender.encoder->state()->runnable : contender.encode;
}

// A command that takes much longer on one byte than on the row is stuck, not starting.
Conditions no_slower_than(const Measurement& measured, Conditions conditions) {
  conditions.limits.timeout_s = 2 * measured.wall_s.value() + 1;
  return conditions;
}

Startup measure_startup(const Row& row, const Contender& contender, const Conditions& conditions) {
  if (row.input_bytes <= tiny_input.size()) return {row.encode.wall_s, row.decode.wall_s};
  Startup startup;
  const auto keep_best = [](std::optional<double>& best_s, const Attempt& attempt) {
    const double wall_s = attempt.outcome.sample.wall_s;
    if (attempt.ok()) best_s = std::min(best_s.value_or(wall_s), wall_s);
    return attempt.ok();
  };
  const Judge judge = [](const Attempt& attempt) -> std::optional<std::string> {
    if (attempt.digest == hash_text(tiny_input)) return std::nullopt;
    return "the output differs";
  };
  for (size_t i = 0; i < std::min(row.encode.samples.size(), most_startup_samples); ++i) {
    const Attempt encoded = encode_once(
        encoder_of(contender), [](File& input) { input.write(tiny_input); },
        no_slower_than(row.encode, conditions));
    if (!keep_best(startup.encode_s, encoded)) break;
    const Attempt decoded =
        decode_once(contender.decoder->state()->runnable, encoded.product, tiny_input.size(), judge,
                    no_slower_than(row.decode, conditions));
    if (!keep_best(startup.decode_s, decoded)) break;
  }
  return startup;
}

}  // namespace

void note_startup(Row& row, const Contender& contender, const Conditions& conditions) {
  StartupMemo& memo = *contender.startup;
  const std::lock_guard lock(memo.mutex);
  try {
    if (!memo.value) memo.value = measure_startup(row, contender, conditions);
  } catch (const Failure&) {
    memo.value.emplace();
  }
  const auto note = [](Measurement& measurement, std::optional<double> startup_s) {
    if (startup_s) measurement.startup_s = std::min(*startup_s, measurement.wall_s.value());
  };
  note(row.encode, memo.value->encode_s);
  note(row.decode, memo.value->decode_s);
}

std::optional<std::string> note_instructions(Row& row, const Contender& contender,
                                             const std::function<void(File&)>& write_input,
                                             const fs::path& archive, const std::string& counter,
                                             Conditions conditions) {
  conditions.limits = under_counter(conditions.limits, counter);
  const auto counted = [&](Runnable runnable) {
    runnable.invocation = under_counter(runnable.invocation, counter);
    return runnable;
  };
  std::optional<std::string> fault;
  const auto note = [&](Measurement& measurement, const Attempt& attempt) {
    measurement.instructions = instructions_of(attempt.outcome);
    if (!measurement.instructions && !fault)
      fault = attempt.ok() ? "the counter gave no count" : attempt.fault;
  };
  try {
    note(row.encode, encode_once(counted(encoder_of(contender)), write_input, conditions));
    note(row.decode, read_archive(counted(contender.decoder->state()->runnable), archive,
                                  conditions, "decoder"));
  } catch (const Blocked& error) {
    return error.what();
  } catch (const Failure& error) {
    return error.what();
  }
  return fault;
}

}  // namespace packscore
