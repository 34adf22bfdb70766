#include "harness/verify/verify_run.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "harness/base/error.hpp"
#include "harness/base/units.hpp"
#include "harness/corpus/corpus.hpp"
#include "harness/ledger/ledger_store.hpp"
#include "harness/ledger/scores.hpp"
#include "harness/run/kept_packages.hpp"
#include "harness/run/row.hpp"
#include "harness/score/rules.hpp"
#include "harness/verify/rebuilt_decoders.hpp"

namespace packscore {
namespace {

std::string shown(std::optional<uint64_t> bytes) { return bytes ? group_digits(*bytes) : "none"; }

void check_members(const Row& row, const fs::path& output) {
  Hasher hasher;
  auto member = row.members.begin();
  uint64_t taken = 0;
  const auto take = [&](std::string_view piece) {
    while (member != row.members.end()) {
      const std::string_view part = piece.substr(0, member->digest.bytes - taken);
      hasher.add(part);
      piece.remove_prefix(part.size());
      if ((taken += part.size()) < member->digest.bytes) return;
      require(std::exchange(hasher, Hasher()).finish() == member->digest,
              member->file + " has other hashes than the ledger's");
      ++member;
      taken = 0;
    }
    require(piece.empty(), "the output is longer than its files");
  };
  File(output, O_RDONLY).read_all(take);
  take("");
  require(member == row.members.end(), "the output is shorter than its files");
}

class Verifier {
 public:
  explicit Verifier(const fs::path& place)
      : folder_(fs::absolute(ledger_path(place)).parent_path()), ledger_(load_ledger(place)) {}

  int run() {
    check("the ledger", [&] { check_plan(); });
    for (const CorpusRecord& corpus : ledger_.corpora)
      check("corpus " + corpus.name, [&] { check_corpus(corpus); });
    for (const Row& row : ledger_.rows)
      check(fmt::format("row {}, {}", row.index, row_name(row)), [&] { check_row(row); });
    for (const CompressorRecord& record : ledger_.compressors)
      check("record of " + record.label(), [&] { decoders_.check_record(record); });
    check_scores();
    const size_t corrections = ledger_.format_version == 1 ? print_corrections() : 0;
    fmt::print("{} of {} rows were decoded again and match; {}{}\n", decoded_, ledger_.rows.size(),
               counted(faults_, "fault"),
               corrections > 0 ? ", but " + counted(corrections, "corrected total") : "");
    if (faults_ > 0) return exit_failed;
    const int status = exit_status(ledger_.rows);
    if (status != exit_ok) fmt::print("The ledger is sound, but it has rows that are not ok.\n");
    return status == exit_ok && blocked_ ? exit_blocked : status;
  }

 private:
  void check(const std::string& subject, const std::function<void()>& body) {
    const auto report = [&](const char* verdict, const std::exception& error) {
      fmt::print("{} {}: {}\n", verdict, printable(subject), printable(error.what()));
    };
    try {
      body();
    } catch (const Blocked& error) {
      blocked_ = true;
      report("BLOCKED", error);
    } catch (const Failure& error) {
      ++faults_;
      report("FAULT", error);
    } catch (const UsageError& error) {
      ++faults_;
      report("FAULT", error);
    }
  }

  void check_plan() const {
    for (size_t i = 0; i < ledger_.rows.size(); ++i)
      require(ledger_.rows[i].index == i, fmt::format("row {} is missing or out of place", i));
    require(ledger_.rows.size() == ledger_.planned_rows && !ledger_.rows.empty(),
            fmt::format("it has {} rows of {} planned", ledger_.rows.size(), ledger_.planned_rows));
    require(ledger_.rules == load_rules(ledger_.rules.name, ledger_.rules.edition).terms,
            "its terms are not those of the rules " + ledger_.rules.name);
    require(ledger_.format_version > 1 || !ledger_.rules.raw_executables,
            "a ledger of format version 1 keeps no compressor, so it cannot have these rules");
    if (const ScoringTerms today = load_rules(ledger_.rules.name).terms; today != ledger_.rules)
      fmt::print("Its totals follow edition {} of the rules {}. Edition {} sums differently.\n",
                 ledger_.rules.edition, today.name, today.edition);
  }

  // A ledger that says "calgary" must be about the files of our own manifest of that name.
  void check_corpus(const CorpusRecord& record) const {
    if (!record.from_manifest || std::ranges::count(corpus_names(), record.name) == 0) return;
    const Corpus corpus = load_corpus(record.name);
    for (const Score& score : compute_scores(ledger_)) {
      if (score.corpus != record.name || !score.complete) continue;
      std::map<std::string, Digest> found;
      for (const Row* row : rows_of(ledger_, score))
        for (const Member& member : members_of(*row)) found[member.file] = member.digest;
      for (const CorpusFile& file : corpus.files) {
        require(matches(file, found[file.name]),
                fmt::format("{}:{} has no row with the manifest's hashes for {}", score.compressor,
                            score.preset, file.name));
      }
    }
  }

  void check_row(const Row& row) {
    if (row.status == Status::ok) check_round_trip(row);
    require(row.seal_holds || (row.pending && !row.seal && row.status == Status::blocked),
            "it was edited after it ran: its seal does not match");
    if (row.status == Status::ok)
      ++decoded_;
    else
      fmt::print("row {}, {}: {}, so there is nothing to decode\n", row.index, row_name(row),
                 status_name(row.status));
  }

  void check_round_trip(const Row& row) {
    const fs::path archive = kept_file(folder_, row.archive, "the archive");
    const Digest kept = hash_file(archive);
    require(kept.bytes == row.archive_bytes,
            fmt::format("the archive has {} bytes, but the ledger says {}", shown(kept.bytes),
                        shown(row.archive_bytes)));
    require(kept.sha256 == row.archive_sha256, "the archive's SHA-256 differs from the ledger's");
    if (const auto fault = ledger_inequality(row)) throw Failure(*fault);

    // This machine may be slower than the first. A decoder must still end some time.
    constexpr double least_patience_s = 600;
    constexpr double slowdown = 100;
    const Conditions conditions{
        {.timeout_s = least_patience_s + slowdown * row.decode.cpu_s.value_or(0),
         .disk_bytes = ledger_.settings.disk_limit_bytes}};
    const auto judge = [&](const Attempt& attempt) -> std::optional<std::string> {
      if (attempt.digest.bytes != row.input_bytes)
        return fmt::format("it decodes to {} bytes, but the ledger says {}",
                           shown(attempt.digest.bytes), shown(row.input_bytes));
      if (attempt.digest.sha1 != row.sha1) return "the output's SHA-1 differs from the ledger's";
      if (attempt.digest.sha256 != row.sha256)
        return "the output's SHA-256 differs from the ledger's";
      return std::nullopt;
    };
    const CompressorRecord* record = find_compressor(ledger_, row.compressor, row.preset);
    require(record, "the ledger has no record of its compressor");
    const Attempt attempt = decoders_.decoder_of(*record).run([&](const Runnable& decoder) {
      return decode_once(decoder, archive, row.input_bytes.value_or(0), judge, conditions);
    });
    require(attempt.ok(), attempt.fault);
    if (!row.members.empty()) check_members(row, attempt.product);
  }

  // Prints each total of format version 1 that was too low, and gives how many were.
  [[nodiscard]] size_t print_corrections() const {
    Ledger corrected = ledger_;
    for (size_t i = 0; i < ledger_.compressors.size(); ++i)
      corrected.compressors[i] = decoders_.corrected(ledger_.compressors[i]);
    const std::vector<Score> stated = compute_scores(ledger_);
    const std::vector<Score> due = compute_scores(corrected);
    size_t count = 0;
    for (size_t i = 0; i < due.size(); ++i) {
      if (due[i].total_bytes <= stated[i].total_bytes) continue;
      const CompressorRecord& record =
          *find_compressor(corrected, due[i].compressor, due[i].preset);
      fmt::print(
          "UNDERCOUNTED score of {} on {}: {}\n", printable(record.label()),
          printable(due[i].corpus),
          correction_text(*stated[i].total_bytes, *due[i].total_bytes, record.decoder_added));
      ++count;
    }
    return count;
  }

  void check_scores() {
    const std::vector<Score> due = compute_scores(ledger_);
    check("the ledger", [&] {
      require(
          due.size() == ledger_.scores.size(),
          fmt::format("it has {} scores, but its rows make {}", ledger_.scores.size(), due.size()));
    });
    for (size_t i = 0; i < std::min(due.size(), ledger_.scores.size()); ++i) {
      Score stated = ledger_.scores[i];
      stated.note = due[i].note;  // its wording may change between releases
      check(fmt::format("score of {}:{} on {}", stated.compressor, stated.preset, stated.corpus),
            [&] {
              require(stated == due[i],
                      fmt::format("it does not follow from its rows: they give archive {}, decoder "
                                  "{} and total {}",
                                  shown(due[i].archive_bytes), shown(due[i].decoder_bytes),
                                  shown(due[i].total_bytes)));
            });
    }
  }

  fs::path folder_;
  Ledger ledger_;
  RebuiltDecoders decoders_{ledger_, folder_};
  size_t decoded_ = 0;
  size_t faults_ = 0;
  bool blocked_ = false;
};

}  // namespace

int verify_run(const fs::path& place, bool allow_unsandboxed) {
  if (!is_file(ledger_path(place)))
    throw UsageError(place.string() + " is not the folder of a run: it has no ledger.json");
  require_sandbox(allow_unsandboxed);
  try {
    return Verifier(place).run();
  } catch (const UsageError& damaged) {
    throw Failure(damaged.what());
  }
}

}  // namespace packscore
