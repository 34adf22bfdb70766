#include "harness/run/row.hpp"

#include <fcntl.h>
#include <fmt/core.h>

#include "harness/base/error.hpp"
#include "harness/base/limits.hpp"
#include "harness/base/units.hpp"
#include "harness/ledger/ledger_json.hpp"
#include "harness/run/decode.hpp"
#include "harness/run/machine.hpp"

namespace packscore {
namespace {

struct RowFault : Failure {
  RowFault(Status row_status, const std::string& reason) : Failure(reason), status(row_status) {}
  Status status;
};

class RowRunner {
 public:
  RowRunner(const Plan& plan, const Job& job, const Contender& contender,
            const fs::path& run_folder, Row& row)
      : settings_(plan.settings),
        job_(job),
        contender_(contender),
        folder_(run_folder),
        row_(row),
        stem_(fmt::format("{}-{}/{}-{}", slug(row.compressor), slug(row.preset), row.index,
                          slug(row.file))) {}

  void run() {
    for (const InputFile& file : job_.files) require_input(*job_.dataset, file);
    if (contender_.status != Status::ok) throw RowFault(contender_.status, contender_.reason);
    for (int i = 0; i < settings_.repeat; ++i) encode();
    if (contender_.inspect) inspect();
    for (int i = 0; i < settings_.repeat; ++i) decode();
  }

 private:
  // The encoder gets a copy, so that even without a sandbox it cannot harm the user's file.
  void stage(const Workspace& workspace) {
    File copy(workspace.path(input_name), O_WRONLY | O_CREAT | O_EXCL, 0600);
    std::vector<Member> members;
    for (const InputFile& file : job_.files)
      members.push_back({file.name, stage_input(file, copy)});
    set_fixed_time(copy);
    const Digest digest =
        settings_.solid ? hash_file(workspace.path(input_name)) : members[0].digest;
    if (row_.sha256 && row_.sha256 != digest.sha256)
      throw Failure("the input changed during the run");
    row_.input_bytes = digest.bytes;
    row_.sha1 = digest.sha1;
    row_.sha256 = digest.sha256;
    if (settings_.solid) row_.members = std::move(members);
  }

  void encode() {
    Workspace workspace(folder_ / "scratch");
    stage(workspace);
    Outcome outcome = workspace.run(contender_.encode, limits(), input_name, archive_name);
    note(outcome, "encode", row_.encode);
    if (outcome.status != Status::ok)
      throw RowFault(outcome.status, outcome.describe("the encoder"));
    const auto archive = workspace.product(archive_name);
    if (!archive || (fs::file_size(*archive) == 0 && row_.input_bytes > 0)) {
      outcome.ending += " but wrote no archive";
      throw Failure(outcome.describe("the encoder"));
    }
    if (!row_.archive) return keep(*archive);
    row_.deterministic =
        row_.deterministic != false && hash_file(*archive).sha256 == row_.archive_sha256;
  }

  void keep(const fs::path& archive) {
    const std::string name = "archives/" + stem_;
    fs::create_directories((folder_ / name).parent_path());
    File kept(folder_ / name, O_WRONLY | O_CREAT | O_TRUNC);
    const Digest digest = copy_and_hash(archive, kept);
    row_.archive = name;
    row_.archive_bytes = digest.bytes;
    row_.archive_sha256 = digest.sha256;
  }

  void inspect() {
    Workspace workspace(folder_ / "scratch");
    stage_archive(folder_ / *row_.archive, workspace);
    const Outcome outcome = workspace.run(*contender_.inspect, limits(), archive_name, output_name);
    const auto output = workspace.product(output_name);
    if (outcome.status != Status::ok || !output) throw Failure(outcome.describe("inspect"));
    try {
      read_inspection(read_file(*output, max_manifest_bytes), row_);
    } catch (const UsageError& error) {
      throw Failure(error.what());
    }
    if (const auto fault = ledger_inequality(row_)) throw Failure(*fault);
  }

  void decode() {
    Invocation decoder = contender_.decode;
    std::vector<fs::path> originals;
    for (const InputFile& file : job_.files) originals.push_back(file.path);
    decoder.view.hidden.insert(decoder.view.hidden.end(), originals.begin(), originals.end());
    decoder.view.hidden.push_back(job_.dataset->root);

    Workspace workspace(folder_ / "scratch");
    const Decoded decoded = decode_archive(decoder, folder_ / *row_.archive, limits(), workspace);
    note(decoded.outcome, "decode", row_.decode);
    if (decoded.fault) throw RowFault(decoded.outcome.status, *decoded.fault);
    if (decoded.digest == Digest{*row_.input_bytes, *row_.sha1, *row_.sha256}) return;
    const auto offset = first_difference(decoded.output, originals);
    if (!offset) throw Failure("the input changed during the run");
    throw RowFault(
        Status::mismatch,
        fmt::format("the output first differs at offset {}; it has {} bytes and the original {}",
                    *offset, group_digits(decoded.digest.bytes), group_digits(*row_.input_bytes)));
  }

  void note(const Outcome& outcome, std::string_view step, Measurement& measurement) const {
    if (outcome.sample.wall_s > 0) {
      measurement.samples.push_back(outcome.sample);
      measurement = summarise(measurement.samples);
    }
    if (outcome.log.empty()) return;
    const fs::path path = folder_ / "logs" / fmt::format("{}.{}.log", stem_, step);
    fs::create_directories(path.parent_path());
    File(path, O_WRONLY | O_CREAT | O_TRUNC).write(outcome.log);
  }

  [[nodiscard]] Limits limits() const {
    return {settings_.timeout_s, settings_.memory_limit_bytes};
  }

  const RunSettings& settings_;
  const Job& job_;
  const Contender& contender_;
  const fs::path& folder_;
  Row& row_;
  std::string stem_;
};

}  // namespace

Row run_row(const Plan& plan, const Job& job, const Contender& contender,
            const fs::path& run_folder) {
  Row row = pending_row(plan, job);
  row.pending = false;
  row.reason.reset();
  row.machine = machine_type();
  row.side_by_side = plan.settings.jobs > 1 || plan.settings.executor != "local";
  const auto end = [&](Status status, const std::exception& error) {
    row.status = status;
    row.reason = publishable(error.what());
  };
  try {
    RowRunner(plan, job, contender, run_folder, row).run();
    row.status = Status::ok;
    if (row.deterministic == false)
      row.reason =
          "not deterministic: the encoder wrote different archives, and the first is scored";
  } catch (const RowFault& fault) {
    end(fault.status, fault);
  } catch (const Failure& error) {
    end(Status::failed, error);
  } catch (const Blocked& error) {
    end(Status::blocked, error);
  }
  return row;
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
