#include "harness/report/standings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <tuple>

#include "harness/report/marks.hpp"

namespace packscore {
namespace {

using Files = std::set<std::pair<std::string, std::string>>;  // each name and SHA-256

Effort effort_of(const std::vector<const Row*>& rows, Measurement Row::*step) {
  Effort effort{0, mostly_startup(rows, step)};
  for (const Row* row : rows) {
    if (!(row->*step).instructions) return {std::nullopt, effort.mostly_startup};
    *effort.instructions += *(row->*step).instructions;
  }
  return effort;
}

std::vector<Result> results_of(const Ledger& ledger) {
  std::map<std::tuple<std::string, std::string, std::string>, std::vector<const Row*>> groups;
  for (const Row& row : ledger.rows)
    groups[{row.compressor, row.preset, row.corpus}].push_back(&row);
  std::vector<Result> results;
  for (const Score& score : compute_scores(ledger)) {
    Result& result = results.emplace_back();
    result.label = compressor_label(score.compressor, score.preset);
    result.ledger = &ledger;
    result.record = &record_of(ledger, score.compressor, score.preset);
    result.score = score;
    result.rows = std::move(groups[{score.compressor, score.preset, score.corpus}]);
    // `totals_of` reads all the rows that it is given, which for each score would be quadratic.
    Ledger own_rows;
    for (const Row* row : result.rows) own_rows.rows.push_back(*row);
    result.totals = totals_of(own_rows, score);
    if (!score.complete) continue;
    result.encode = effort_of(result.rows, &Row::encode);
    result.decode = effort_of(result.rows, &Row::decode);
  }
  return results;
}

std::map<std::string, Files> files_by_corpus(const Ledger& ledger) {
  std::map<std::string, Files> files;
  for (const Row& row : ledger.rows) {
    if (row.members.empty() && row.sha256) files[row.corpus].emplace(row.file, *row.sha256);
    for (const Member& member : row.members)
      files[row.corpus].emplace(member.file, member.digest.sha256);
  }
  return files;
}

void rank_results(Standing& standing) {
  std::ranges::stable_sort(standing.results, {}, [](const Result& result) {
    return std::pair(result.score.total_bytes.value_or(UINT64_MAX),
                     result.score.archive_bytes.value_or(UINT64_MAX));
  });
  const Result* before = nullptr;
  uint64_t place = 0;
  for (Result& result : standing.results) {
    if (!result.score.total_bytes) break;
    ++place;
    const bool tied = before && before->score.total_bytes == result.score.total_bytes;
    result.rank = tied ? before->rank : place;
    before = &result;
  }
}

void describe(Standing& standing) {
  std::map<std::string, int> uses;
  for (const Result& result : standing.results) ++uses[result.label];
  for (Result& result : standing.results) {
    if (uses[result.label] > 1) result.label += fmt::format(" ({})", result.run);
    uint64_t files = 0;
    for (const Row* row : result.rows) files += std::max<size_t>(row->members.size(), 1);
    standing.files = std::max(standing.files, files);
    if (!standing.input_bytes) standing.input_bytes = result.score.input_bytes;
  }
}

class Gatherer {
 public:
  void add(const std::string& run, const Ledger& ledger) {
    std::map<std::string, Files> files = files_by_corpus(ledger);
    std::set<std::string> synthetic;
    for (const CorpusRecord& corpus : ledger.corpora)
      if (corpus.synthetic) synthetic.insert(corpus.name);
    std::map<std::string, size_t> places;
    for (Result& result : results_of(ledger)) {
      const std::string corpus = result.score.corpus;
      if (!places.contains(corpus))
        places[corpus] = place_for(corpus, ledger.rules, std::move(files[corpus]));
      Standing& standing = standings_[places[corpus]];
      standing.synthetic |= synthetic.contains(corpus);
      result.run = run;
      result.run_index = runs_;
      standing.results.push_back(std::move(result));
    }
    ++runs_;
  }

  std::vector<Standing> finish() {
    for (Standing& standing : standings_) {
      if (by_name_[standing.title].size() > 1)
        standing.title += fmt::format(" ({})", standing.results.front().run);
      describe(standing);
      rank_results(standing);
    }
    return std::move(standings_);
  }

 private:
  // A name alone does not make two corpora the same: two users may each have a folder "data".
  size_t place_for(const std::string& corpus, const ScoringTerms& rules, Files files) {
    for (const size_t place : by_name_[corpus]) {
      if (standings_[place].rules != rules) continue;
      if (files_[place].empty()) files_[place] = files;
      if (files.empty() || files_[place] == files) return place;
    }
    Standing& standing = standings_.emplace_back();
    standing.title = corpus;
    standing.rules = rules;
    files_.push_back(std::move(files));
    return by_name_[corpus].emplace_back(standings_.size() - 1);
  }

  std::vector<Standing> standings_;
  std::vector<Files> files_;
  std::map<std::string, std::vector<size_t>> by_name_;
  size_t runs_ = 0;
};

}  // namespace

std::vector<Standing> standings_of(const std::vector<NamedLedger>& runs) {
  Gatherer gatherer;
  for (const NamedLedger& run : runs) gatherer.add(run.name, run.ledger);
  return gatherer.finish();
}

std::vector<Standing> standings_of(const Ledger& ledger) {
  Gatherer gatherer;
  gatherer.add("", ledger);
  return gatherer.finish();
}

const CompressorRecord& record_of(const Ledger& ledger, const std::string& compressor,
                                  const std::string& preset) {
  static const CompressorRecord none;
  const CompressorRecord* record = find_compressor(ledger, compressor, preset);
  return record ? *record : none;
}

std::string compressor_label(const std::string& compressor, const std::string& preset) {
  return preset.empty() || preset == "default" ? compressor : compressor + ':' + preset;
}

}  // namespace packscore
