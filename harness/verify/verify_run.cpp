#include "harness/verify/verify_run.hpp"

#include <fcntl.h>
#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "harness/base/error.hpp"
#include "harness/base/places.hpp"
#include "harness/base/units.hpp"
#include "harness/corpus/corpus.hpp"
#include "harness/ledger/ledger_store.hpp"
#include "harness/ledger/scores.hpp"
#include "harness/run/decode.hpp"
#include "harness/run/row.hpp"
#include "harness/score/rules.hpp"

namespace packscore {
namespace {

void expect(bool holds, const std::string& fault) {
  if (!holds) throw Failure(fault);
}

std::string shown(std::optional<uint64_t> bytes) { return bytes ? group_digits(*bytes) : "none"; }

std::vector<Member> files_of(const Row& row) {
  if (!row.members.empty()) return row.members;
  return {
      {row.file, {row.input_bytes.value_or(0), row.sha1.value_or(""), row.sha256.value_or("")}}};
}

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
      expect(std::exchange(hasher, Hasher()).finish() == member->digest,
             member->file + " has other hashes than the ledger's");
      ++member;
      taken = 0;
    }
    expect(piece.empty(), "the output is longer than its files");
  };
  File(output, O_RDONLY).read_all(take);
  take("");
  expect(member == row.members.end(), "the output is shorter than its files");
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
    check_scores();
    fmt::print("{} of {} rows were decoded again and match; {} {}\n", decoded_, ledger_.rows.size(),
               faults_, faults_ == 1 ? "fault" : "faults");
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
      expect(ledger_.rows[i].index == i, fmt::format("row {} is missing or out of place", i));
    expect(ledger_.rows.size() == ledger_.planned_rows && !ledger_.rows.empty(),
           fmt::format("it has {} rows of {} planned", ledger_.rows.size(), ledger_.planned_rows));
    expect(ledger_.rules == load_rules(ledger_.rules.name).terms,
           "its terms are not those of the rules " + ledger_.rules.name);
  }

  // A ledger that says "calgary" must be about the files of our own manifest of that name.
  void check_corpus(const CorpusRecord& record) const {
    if (!record.from_manifest || std::ranges::count(corpus_names(), record.name) == 0) return;
    const Corpus corpus = load_corpus(record.name);
    for (const Score& score : compute_scores(ledger_)) {
      if (score.corpus != record.name || !score.complete) continue;
      std::map<std::string, Digest> found;
      for (const Row* row : rows_of(ledger_, score))
        for (const Member& member : files_of(*row)) found[member.file] = member.digest;
      for (const CorpusFile& file : corpus.files) {
        expect(matches(file, found[file.name]),
               fmt::format("{}:{} has no row with the manifest's hashes for {}", score.compressor,
                           score.preset, file.name));
      }
    }
  }

  [[nodiscard]] fs::path kept_file(const std::optional<std::string>& name,
                                   const std::string& what) const {
    expect(name && stays_inside(*name),
           "the ledger gives no path inside the run's folder for " + what);
    expect(is_file(folder_ / *name), fmt::format("{} {} is missing", what, *name));
    return folder_ / *name;
  }

  struct Decoder {
    Workspace workspace;
    std::optional<Invocation> invocation;
    std::exception_ptr fault;
  };

  const Invocation& decoder_for(const Row& row) {
    const CompressorRecord* record = find_compressor(ledger_, row.compressor, row.preset);
    expect(record, "the ledger has no record of its compressor");
    Decoder& decoder = decoders_[record];
    if (decoder.fault) std::rethrow_exception(decoder.fault);
    if (decoder.invocation) return *decoder.invocation;
    try {
      const fs::path zip = kept_file(record->decoder, "the decoder package");
      const Digest digest = hash_file(zip);
      expect(digest.sha256 == record->decoder_sha256,
             "the decoder package's SHA-256 differs from the ledger's");
      expect(digest.bytes == record->decoder_bytes.value_or(digest.bytes),
             fmt::format("the decoder package has {} bytes, but the ledger says {}",
                         shown(digest.bytes), shown(record->decoder_bytes)));
      const Recipe recipe = load_recipe(kept_file(recipe_path(*record), "the decoder's recipe"));
      expect(shown_command(recipe.decode) == record->decode,
             "the decode command differs from the ledger's");
      decoder.invocation = build_decoder(zip, recipe, decoder.workspace);
      decoder.invocation->view.hidden = {fs::weakly_canonical(corpus_store()),
                                         fs::canonical(folder_)};
      return *decoder.invocation;
    } catch (...) {
      decoder.fault = std::current_exception();
      throw;
    }
  }

  void check_row(const Row& row) {
    if (row.status == Status::ok) check_round_trip(row);
    expect(row.seal_holds || (row.pending && !row.seal && row.status == Status::blocked),
           "it was edited after it ran: its seal does not match");
    if (row.status == Status::ok)
      ++decoded_;
    else
      fmt::print("row {}, {}: {}, so there is nothing to decode\n", row.index, row_name(row),
                 status_name(row.status));
  }

  void check_round_trip(const Row& row) {
    const fs::path archive = kept_file(row.archive, "the archive");
    const Digest kept = hash_file(archive);
    expect(kept.bytes == row.archive_bytes,
           fmt::format("the archive has {} bytes, but the ledger says {}", shown(kept.bytes),
                       shown(row.archive_bytes)));
    expect(kept.sha256 == row.archive_sha256, "the archive's SHA-256 differs from the ledger's");
    if (const auto fault = ledger_inequality(row)) throw Failure(*fault);

    // This machine may be slower than the first. A decoder must still end some time.
    constexpr double least_patience_s = 600;
    constexpr double slowdown = 100;
    Workspace workspace;
    const Limits limits{least_patience_s + slowdown * row.decode.cpu_s.value_or(0), {}};
    const Decoded decoded = decode_archive(decoder_for(row), archive, limits, workspace);
    if (decoded.fault) throw Failure(*decoded.fault);
    expect(decoded.digest.bytes == row.input_bytes,
           fmt::format("it decodes to {} bytes, but the ledger says {}",
                       shown(decoded.digest.bytes), shown(row.input_bytes)));
    expect(decoded.digest.sha1 == row.sha1, "the output's SHA-1 differs from the ledger's");
    expect(decoded.digest.sha256 == row.sha256, "the output's SHA-256 differs from the ledger's");
    if (!row.members.empty()) check_members(row, decoded.output);
  }

  void check_scores() {
    const std::vector<Score> due = compute_scores(ledger_);
    check("the ledger", [&] {
      expect(
          due.size() == ledger_.scores.size(),
          fmt::format("it has {} scores, but its rows make {}", ledger_.scores.size(), due.size()));
    });
    for (size_t i = 0; i < std::min(due.size(), ledger_.scores.size()); ++i) {
      Score stated = ledger_.scores[i];
      stated.note = due[i].note;  // its wording may change between releases
      check(fmt::format("score of {}:{} on {}", stated.compressor, stated.preset, stated.corpus),
            [&] {
              expect(stated == due[i],
                     fmt::format("it does not follow from its rows: they give archive {}, decoder "
                                 "{} and total {}",
                                 shown(due[i].archive_bytes), shown(due[i].decoder_bytes),
                                 shown(due[i].total_bytes)));
            });
    }
  }

  fs::path folder_;
  Ledger ledger_;
  std::map<const CompressorRecord*, Decoder> decoders_;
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
