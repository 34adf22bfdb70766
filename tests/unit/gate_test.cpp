// Judging a run by a baseline, and comparing two runs.
#include "harness/gate/gate.hpp"

#include <doctest/doctest.h>

#include <algorithm>

#include "harness/base/error.hpp"
#include "harness/gate/compare.hpp"

using namespace packscore;

namespace {

Ledger one_row_ledger() {
  Ledger ledger;
  CompressorRecord& record = ledger.compressors.emplace_back();
  Row& row = ledger.rows.emplace_back();
  record.compressor = row.compressor = "mine";
  record.preset = row.preset = "default";
  record.decoder_bytes = record.decoder_declared_bytes = 300;
  row.corpus = "data";
  row.file = "book";
  row.status = Status::ok;
  row.sha256 = "aa";
  row.archive_bytes = 1000;
  row.encode = row.decode = summarise({{1, 1, 0}});
  row.encode.instructions = row.decode.instructions = 1'000'000;
  return ledger;
}

struct Gated {
  Ledger ledger = one_row_ledger();
  Baseline baseline = baseline_of({}, ledger);
  Row& row = ledger.rows[0];
  CompressorRecord& record = ledger.compressors[0];

  [[nodiscard]] int status() const { return judge_run(baseline, ledger).exit_status(); }
  [[nodiscard]] Finding finding() const { return judge_run(baseline, ledger).changes.at(0); }
};

}  // namespace

TEST_CASE_FIXTURE(Gated, "an archive may grow by just its tolerance") {
  CHECK(judge_run(baseline, ledger).verdict() == "Passed: 0 regressions, 0 gains, 2 unchanged.");
  baseline.tolerance.archive = "1%";
  row.archive_bytes = 1010;
  CHECK(status() == exit_ok);
  row.archive_bytes = 1011;
  CHECK(status() == exit_failed);
}

TEST_CASE_FIXTURE(Gated, "a changed input is neither a gain nor a regression, and does not pass") {
  row.sha256 = "bb";
  for (const uint64_t bytes : {900, 1000, 1100}) {
    row.archive_bytes = bytes;
    CHECK(finding().kind == Finding::changed_input);
    CHECK(status() == exit_failed);
  }
}

TEST_CASE_FIXTURE(Gated, "only a baseline of version 1 excuses what was added to a decoder") {
  record.decoder_bytes = 50'000;
  record.decoder_added = {{"gzip", 98'000}};
  CHECK(status() == exit_failed);
  baseline.format_version = 1;
  CHECK(status() == exit_ok);
  CHECK(contains(finding().verdict, "counted rightly"));
  record.decoder_declared_bytes = 301;
  CHECK(status() == exit_failed);
}

TEST_CASE_FIXTURE(Gated, "a script that had no size passes with one, but not the other way") {
  baseline.format_version = 1;
  std::ranges::find(baseline.sizes, "", &Size::file)->bytes.reset();
  CHECK(status() == exit_ok);
  CHECK(contains(finding().verdict, "counted rightly"));
  baseline = baseline_of({}, ledger);
  record.decoder_bytes.reset();
  CHECK(status() == exit_failed);
}

TEST_CASE_FIXTURE(Gated, "instructions are gated each way, and a missing count fails") {
  row.decode.instructions = 1'030'000;
  CHECK(status() == exit_ok);
  baseline.tolerance.instructions = "2%";
  CHECK(finding().name == "mine:default data/book decode");
  CHECK(status() == exit_failed);
  row.decode.instructions = 1'020'000;
  CHECK(status() == exit_ok);
  row.encode.instructions.reset();
  CHECK(status() == exit_failed);
}

TEST_CASE("a program that is built differently from the same sources is the system's doing") {
  const Makeup before{"mine", "default", {{"a.c", "1"}}, {{"a", "1"}}, {{"cc", "12"}}};
  Makeup now = before;
  now.built["a"] = "2";
  now.system["cc"] = "13";
  Causes causes = causes_of_change(before, now);
  CHECK(causes.compressor.empty());
  CHECK(causes.system.size() == 2);
  CHECK(causes.system[0] == "cc (was 12, now 13)");

  now.own["a.c"] = "2";
  now.system = {{"cc", "12"}, {"libz.so.1", "1"}};
  causes = causes_of_change(before, now);
  CHECK(causes.compressor == Strings{"a.c", "libz.so.1 (new)"});
  CHECK(causes.system.empty());
}

TEST_CASE("components are compared by name, and those of one name are summed") {
  Ledger before = one_row_ledger();
  Ledger after = before;
  before.rows[0].components = {{{"text", 0, 600}, {"digits", 0, 400}}};
  after.rows[0].components = {{{"text", 0, 500}, {"text", 0, 450}}};
  const auto components = compare_runs(before, after).rows.at(0).components;
  REQUIRE(components.size() == 3);
  CHECK(components[1].name == "text");
  CHECK(components[1].bytes.after == 950);
  CHECK(components[2].bytes.before == 400);
  CHECK(components[2].bytes.after == 0);
}

TEST_CASE("a renamed compressor is matched, and a failed row has no size") {
  const Ledger before = one_row_ledger();
  Ledger after = before;
  after.rows[0].compressor = "mine2";
  after.rows[0].status = Status::mismatch;
  const RunComparison comparison = compare_runs(before, after);
  REQUIRE(comparison.rows.size() == 1);
  CHECK(comparison.rows[0].archive_bytes.before == 1000);
  CHECK(!comparison.rows[0].archive_bytes.after);
  CHECK(!comparison.rows[0].encode.speed.ratio);
}
