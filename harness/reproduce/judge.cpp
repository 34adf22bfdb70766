#include "harness/reproduce/judge.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "harness/base/error.hpp"
#include "harness/corpus/corpus.hpp"
#include "harness/score/rules.hpp"

namespace packscore {
namespace {

bool holds_file(const Row& row, const CorpusFile& file) {
  if (row.members.empty())
    return matches(file,
                   {row.input_bytes.value_or(0), row.sha1.value_or(""), row.sha256.value_or("")});
  return std::ranges::any_of(row.members,
                             [&](const Member& member) { return matches(file, member.digest); });
}

void compare(JudgedCell& cell) {
  const double tolerance_percent = cell.spec.tolerance_percent.value_or(0);
  // Half a unit of the last published digit is lost to rounding anyway.
  const double slack = std::max(std::abs(*cell.published) * tolerance_percent / 100,
                                0.5 * std::pow(10, -cell.spec.decimals.value_or(0)));
  const double excess = *cell.measured - *cell.published;
  const Better way = better_way(*cell.spec.measure);
  if (std::abs(excess) <= slack) {
    cell.verdict = Verdict::matches;
    cell.remark =
        tolerance_percent > 0 ? fmt::format("within {}%", tolerance_percent) : "to the last digit";
  } else if (way == Better::neither) {
    cell.verdict = Verdict::differs;
  } else {
    cell.verdict = (excess > 0) == (way == Better::higher) ? Verdict::better : Verdict::worse;
  }
}

class TableJudge {
 public:
  TableJudge(const PublishedTable& table, const std::vector<Ledger>& ledgers,
             std::optional<std::string> stand_in)
      : table_(table), ledgers_(ledgers), stand_in_(std::move(stand_in)) {}

  [[nodiscard]] JudgedTable run() const {
    JudgedTable judged{stand_in_, {}};
    for (const TableLine& row : rows()) {
      judged.rows.push_back({row.head, {}});
      for (size_t i = 0; i < table_.columns.size(); ++i) {
        CellSpec spec = table_.cell(row, table_.columns[i]);
        if (stand_in_ && table_.stand_in_rows != "files") spec.file.reset();
        judged.rows.back().cells.push_back(
            judge_cell(spec, stand_in_ ? std::nullopt : row.published[i]));
      }
    }
    const auto figure = [](const JudgedRow& row) {
      return row.cells[0].measured.value_or(row.cells[0].published.value_or(INFINITY));
    };
    if (table_.with_records) std::ranges::stable_sort(judged.rows, {}, figure);
    return judged;
  }

 private:
  [[nodiscard]] std::vector<TableLine> rows() const {
    std::vector<TableLine> lines;
    if (stand_in_ && table_.stand_in_rows == "corpus") return {{*stand_in_, {}, {}}};
    if (stand_in_ && table_.stand_in_rows == "files") {
      for (const Ledger& ledger : ledgers_)
        for (const Row& row : ledger.rows)
          if (row.corpus == stand_in_ && std::ranges::count(lines, row.file, &TableLine::head) == 0)
            lines.emplace_back(TableLine{row.file, {}, {}}).spec.file = row.file;
      return lines;
    }
    lines = table_.rows;
    if (!table_.with_records || stand_in_) return lines;
    for (const PublishedRecord& record : load_rules(table_.rules).records) {
      lines.push_back({record.name + (record.date ? ", " + *record.date : ""),
                       {},
                       {double(record.total_bytes)}});
      lines.back().published.resize(table_.columns.size());
    }
    return lines;
  }

  // The rows of one ledger that cover the cell's data. Where a file of a corpus has no good row,
  // the row that failed on it, or else null, stands in its place.
  [[nodiscard]] std::vector<const Row*> rows_in(const Ledger& ledger, const TableRun& run,
                                                const CellSpec& spec) const {
    const TableData& data = table_.data_of(spec);
    const bool by_hash = !stand_in_ && data.corpus;
    std::vector<const Row*> rows;
    for (const Row& row : ledger.rows)
      if (row.compressor == run.compressor && row.preset == run.preset &&
          (by_hash ||
           (row.corpus == stand_in_.value_or(data.id) && row.file == spec.file.value_or(row.file))))
        rows.push_back(&row);
    if (!by_hash) return rows;

    std::vector<const Row*> covering;
    const Corpus corpus = load_corpus(*data.corpus);
    for (const CorpusFile& file : corpus.files) {
      if (file.name != spec.file.value_or(file.name)) continue;
      auto found = std::ranges::find_if(rows, [&](const Row* row) {
        const bool covers_no_more = row->members.size() <= (spec.file ? 1 : corpus.files.size());
        return covers_no_more && holds_file(*row, file);
      });
      if (found == rows.end())
        found = std::ranges::find_if(rows, [&](const Row* row) {
          return row->status != Status::ok && row->corpus.starts_with(corpus.name) &&
                 (row->file == file.name || ledger.settings.solid);
        });
      const Row* row = found == rows.end() ? nullptr : *found;
      if (std::ranges::count(covering, row) == 0) covering.push_back(row);
    }
    return covering;
  }

  // Throws Blocked or a Failure with the reason why there is none.
  [[nodiscard]] Evidence evidence_for(const std::string& run_id, const CellSpec& spec) const {
    const Row* trouble = nullptr;
    for (const Ledger& ledger : ledgers_) {
      if (spec.measure == "total_bytes" && ledger.rules.name != table_.rules) continue;
      const std::vector<const Row*> rows = rows_in(ledger, table_.run(run_id), spec);
      const auto bad = std::ranges::find_if(
          rows, [](const Row* row) { return !row || row->status != Status::ok; });
      if (!rows.empty() && bad == rows.end()) return {&ledger, rows};
      if (bad != rows.end() && *bad) trouble = *bad;
    }
    if (trouble && trouble->status == Status::blocked) throw Blocked(trouble->reason.value_or(""));
    if (trouble) throw Failure(status_name(trouble->status) + ": " + trouble->reason.value_or(""));
    const TableData& data = table_.data_of(spec);
    if (stand_in_) throw Blocked("it was not run");
    if (data.corpus)
      throw Blocked("it was not run on this data. " + how_to_get(load_corpus(*data.corpus)));
    throw Blocked(fmt::format("{}; no hashes are known. Give your copy with --data {}=PATH",
                              data.description, data.id));
  }

  [[nodiscard]] JudgedCell judge_cell(const CellSpec& spec, std::optional<double> published) const {
    JudgedCell cell{spec, published, {}, published ? Verdict::published_only : Verdict::none, ""};
    if (!spec.run) return cell;
    try {
      cell.evidence = evidence_for(*spec.run, spec);
      cell.measured = measure(
          spec, cell.evidence,
          spec.measure == "delta_bytes" ? evidence_for(spec.part.value_or(""), spec) : Evidence());
      if (!cell.measured) throw Blocked("the ledger does not hold this figure");
    } catch (const Blocked& error) {
      return {spec, published, {}, Verdict::blocked, error.what()};
    } catch (const Failure& error) {
      return {spec, published, {}, Verdict::failed, error.what()};
    }
    cell.verdict = Verdict::measured_only;
    if (published && spec.no_verdict) {
      cell.verdict = Verdict::none;
      cell.remark = *spec.no_verdict;
    } else if (published) {
      compare(cell);
    }
    if (!stand_in_ && !table_.data_of(spec).corpus)
      cell.remark += cell.remark.empty() ? "unverified data" : "; unverified data";
    return cell;
  }

  const PublishedTable& table_;
  const std::vector<Ledger>& ledgers_;
  std::optional<std::string> stand_in_;
};

}  // namespace

std::string verdict_name(Verdict verdict) {
  constexpr std::array names{"matches", "better",         "worse",         "differs",   "blocked",
                             "failed",  "published only", "measured only", "no verdict"};
  return names.at(size_t(verdict));
}

std::vector<JudgedTable> judge(const PublishedTable& table, const std::vector<Ledger>& ledgers) {
  std::vector<JudgedTable> tables;
  for (const Ledger& ledger : ledgers)
    for (const CorpusRecord& corpus : ledger.corpora)
      if (corpus.stand_in &&
          std::ranges::count(tables, std::optional(corpus.name), &JudgedTable::stand_in) == 0)
        tables.push_back(TableJudge(table, ledgers, corpus.name).run());
  if (tables.empty()) tables.push_back(TableJudge(table, ledgers, std::nullopt).run());
  return tables;
}

int exit_status(const std::vector<JudgedTable>& tables) {
  int status = exit_ok;
  for (const JudgedTable& table : tables)
    for (const JudgedRow& row : table.rows)
      for (const JudgedCell& cell : row.cells) {
        if (cell.verdict == Verdict::failed) return exit_failed;
        if (cell.verdict == Verdict::blocked) status = exit_blocked;
      }
  return status;
}

}  // namespace packscore
