#include "harness/run/row.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include "harness/base/error.hpp"
#include "harness/base/limits.hpp"
#include "harness/base/places.hpp"
#include "harness/base/units.hpp"
#include "harness/ledger/ledger_json.hpp"
#include "harness/run/machine.hpp"
#include "harness/run/probes.hpp"

namespace packscore {
namespace {

struct RowFault : Failure {
  RowFault(Status row_status, const std::string& reason) : Failure(reason), status(row_status) {}
  Status status;
};

std::string file_stem(const Row& row) {
  return fmt::format("{}-{}/{}-{}", slug(row.compressor), slug(row.preset), row.index,
                     slug(row.file));
}

}  // namespace

RowRun::RowRun(const Plan& plan, const Job& job, const Contender& contender, fs::path run_folder)
    : plan_(plan),
      job_(job),
      contender_(contender),
      folder_(std::move(run_folder)),
      row_(pending_row(plan, job)) {
  row_.status = Status::ok;
  row_.pending = false;
  row_.reason.reset();
  row_.machine = machine_type();
  row_.side_by_side = plan.settings.jobs > 1 || plan.settings.executor != "local";
}

bool RowRun::step() {
  const auto end = [&](Status status, const std::exception& error) {
    row_.status = status;
    row_.reason = publishable(error.what());
  };
  try {
    for (const InputFile& file : job_.files) require_input(*job_.dataset, file);
    if (contender_.status != Status::ok) throw RowFault(contender_.status, contender_.reason);
    encode();
    if (plan_.encode_only) return false;
    if (contender_.inspect && steps_ == 0) inspect();
    decode();
  } catch (const RowFault& fault) {
    end(fault.status, fault);
  } catch (const Failure& error) {
    end(Status::failed, error);
  } catch (const Blocked& error) {
    end(Status::blocked, error);
  }
  if (row_.status != Status::ok) return false;
  if (++steps_ <= plan_.settings.warmup) row_.encode = row_.decode = {};
  return steps_ < plan_.settings.warmup + plan_.settings.repeat;
}

Row RowRun::finish() {
  if (row_.encode.wall_s) row_.busy = load_watch().busy_since(load_at_start_);
  if (row_.status != Status::ok || plan_.encode_only) return row_;
  Strings remarks;
  if (row_.deterministic == false)
    remarks.emplace_back(
        "not deterministic: the encoder wrote different archives, and the first is scored");
  note_startup(row_, contender_, conditions());
  if (const auto& counter = plan_.settings.instruction_counter)
    if (const auto fault = note_instructions(
            row_, contender_, [&](File& copy) { stage(copy); }, folder_ / *row_.archive, *counter,
            conditions()))
      remarks.push_back(publishable("its instructions could not be counted: " + *fault));
  if (!remarks.empty()) row_.reason = join(remarks, "; ");
  return row_;
}

void RowRun::stage(File& copy) {
  std::vector<Member> members;
  for (const InputFile& file : job_.files) members.push_back({file.name, stage_input(file, copy)});
  const Digest digest = plan_.settings.solid ? hash_file(copy.path()) : members[0].digest;
  if (row_.sha256 && row_.sha256 != digest.sha256)
    throw Failure("the input changed during the run");
  row_.input_bytes = digest.bytes;
  row_.sha1 = digest.sha1;
  row_.sha256 = digest.sha256;
  if (plan_.settings.solid) row_.members = std::move(members);
}

void RowRun::encode() {
  const auto attempter = [&](const Runnable& encoder) {
    return encode_once(
        encoder, [&](File& copy) { stage(copy); }, conditions());
  };
  const Attempt attempt =
      contender_.encoder ? contender_.encoder->run(attempter) : attempter(contender_.encode);
  note(attempt, "encode", row_.encode);
  if (!row_.archive) return keep_archive(attempt.product);
  row_.deterministic =
      row_.deterministic != false && hash_file(attempt.product).sha256 == row_.archive_sha256;
}

void RowRun::keep_archive(const fs::path& archive) {
  const std::string name = "archives/" + file_stem(row_);
  fs::create_directories((folder_ / name).parent_path());
  File kept(folder_ / name, O_WRONLY | O_CREAT | O_TRUNC);
  const Digest digest = copy_and_hash(archive, kept);
  row_.archive = name;
  row_.archive_bytes = digest.bytes;
  row_.archive_sha256 = digest.sha256;
}

void RowRun::inspect() {
  const Attempt attempt =
      read_archive(*contender_.inspect, folder_ / *row_.archive, conditions(), "inspect command");
  if (!attempt.ok()) throw Failure(attempt.fault);
  try {
    read_inspection(read_file(attempt.product, max_manifest_bytes), row_);
  } catch (const UsageError& error) {
    throw Failure(error.what());
  }
  if (const auto fault = ledger_inequality(row_)) throw Failure(*fault);
}

void RowRun::decode() {
  const fs::path archive = folder_ / *row_.archive;
  const Digest wanted{*row_.input_bytes, *row_.sha1, *row_.sha256};
  Conditions closed = conditions();
  for (const InputFile& file : job_.files) closed.hidden.push_back(file.path);
  const auto judge = [&](const Attempt& attempt) -> std::optional<std::string> {
    if (attempt.digest == wanted) return std::nullopt;
    const auto offset = first_difference(attempt.product, closed.hidden);
    if (!offset) throw Failure("the input changed during the run");
    return fmt::format(
        "the output first differs at offset {}; it has {}{} bytes and the original {}", *offset,
        attempt.outcome.output_too_long ? "at least " : "", group_digits(attempt.digest.bytes),
        group_digits(wanted.bytes));
  };
  if (plan_.compressors[job_.compressor].self_extracting)
    contender_.decoder->admit_interpreter_of(archive);
  note(contender_.decoder->run([&](const Runnable& decoder) {
    return decode_once(decoder, archive, wanted.bytes, judge, closed);
  }),
       "decode", row_.decode);
}

void RowRun::note(const Attempt& attempt, std::string_view step, Measurement& measurement) {
  const Outcome& outcome = attempt.outcome;
  if (outcome.sample.wall_s > 0) {
    measurement.samples.push_back(outcome.sample);
    measurement = summarise(measurement.samples);
  }
  if (!outcome.log.empty()) {
    const fs::path path = folder_ / log_path(row_, step);
    fs::create_directories(path.parent_path());
    File(path, O_WRONLY | O_CREAT | O_TRUNC).write(outcome.log);
  }
  // An encoder's progress can pass for its archive, so its advice may explain a failed decode.
  if (advice_.empty()) advice_ = attempt.advice;
  if (!attempt.ok()) throw RowFault(outcome.status, attempt.fault + advice_);
}

Conditions RowRun::conditions() const {
  const RunSettings& settings = plan_.settings;
  return {{settings.timeout_s,
           settings.memory_limit_bytes,
           {},
           settings.disk_limit_bytes,
           settings.cores},
          {},
          scratch_folder(folder_ / "scratch")};
}

Row run_row(const Plan& plan, const Job& job, const Contender& contender,
            const fs::path& run_folder) {
  RowRun run(plan, job, contender, run_folder);
  while (run.step()) continue;
  return run.finish();
}

std::string log_path(const Row& row, std::string_view step) {
  return fmt::format("logs/{}.{}.log", file_stem(row), step);
}

std::optional<std::string> ledger_inequality(const Row& row) {
  if (!row.components) return std::nullopt;
  uint64_t sum = row.header_bytes.value_or(0);
  for (const Component& component : *row.components) sum += component.bytes;
  if (sum == row.archive_bytes) return std::nullopt;
  return fmt::format("the header and the components add up to {} bytes, but the archive has {}",
                     group_digits(sum), group_digits(row.archive_bytes.value_or(0)));
}

}  // namespace packscore
