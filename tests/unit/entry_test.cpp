// The contests' worked sums, through the shipped rules.
#include <doctest/doctest.h>

#include "harness/entry/sheet_sum.hpp"

using namespace packscore;

namespace {

Sheet sheet_of(const std::vector<std::pair<std::string, uint64_t>>& sizes) {
  Sheet sheet;
  for (const auto& [name, bytes] : sizes) sheet.files.push_back({name, {bytes, "", ""}});
  sheet.decoder.command = {"./decode", "{input}", "{output}"};
  return sheet;
}

uint64_t total(const std::string& rules, const Sheet& sheet, std::optional<int> edition = {}) {
  return total_of(count_terms(load_rules(rules, edition), sheet));
}

}  // namespace

TEST_CASE("the Calgary record is its decoder, its data, a length and a one-letter name") {
  const Rules rules = load_rules("calgary");
  const Terms terms = count_terms(rules, sheet_of({{"decoder.zip", 7'700}, {"data/a", 572'465}}));
  CHECK(terms.length_bytes == 3);
  CHECK(terms.name_bytes == 2);
  CHECK(total_of(terms) == 580'170);
  CHECK(rules.records.front().total_bytes == 580'170);
}

TEST_CASE("under calgary every data file pays for its whole name") {
  CHECK(total("calgary", sheet_of({{"decoder.zip", 100}, {"data/a", 10}, {"data/book1", 20}})) ==
        100 + (10 + 2 + 3) + (20 + 6 + 3));
}

TEST_CASE("the Calgary payout is a dollar for 111 bytes below the record, and at least 33.33") {
  const Rules rules = load_rules("calgary");
  CHECK(payout_cents(rules, 580'170 - 11'100).value() == 100'00);
  CHECK(payout_cents(rules, 580'169).value() == 33'33);
  CHECK(payout_cents(rules, 580'170).value() == 0);
  CHECK(payout_cents(rules, 700'000).value() == 0);
  CHECK_FALSE(payout_cents(load_rules("ltcb"), 1).has_value());
}

TEST_CASE("the formula gives the payouts that the challenge made") {
  Rules rules = load_rules("calgary");
  const auto paid = [&](uint64_t record_bytes, uint64_t total_bytes) {
    rules.records.front().total_bytes = record_bytes;
    return payout_cents(rules, total_bytes).value();
  };
  CHECK(paid(608'980, 603'416) == 50'13);
  CHECK(paid(603'416, 593'620) == 88'25);
  CHECK(paid(593'620, 580'170) == 121'17);
}

TEST_CASE("ltcb is the archive and the decoder's zip") {
  CHECK(total("ltcb", sheet_of({{"data/a", 157'388'188}, {"decoder.zip", 183'174}})) ==
        157'571'362);
  CHECK(total("ltcb", sheet_of({{"data/a", 160'258'936}, {"decoder.zip", 105'456}})) ==
        160'364'392);
}

TEST_CASE(
    "the first edition of hutter is the compressor, twice the decoder, the archive and the "
    "options") {
  Sheet sheet = sheet_of({{"data/a", 1'000'000}, {"decoder.zip", 20'000}, {"compressor.zip", 300}});
  sheet.encoder = Recipe{{}, {"./mine", "-m", "99", "{input}", "{output}"}, {}};
  sheet.decoder.command = {"./mine", "-d", "{input}", "{output}"};
  CHECK(total("hutter", sheet, 1) == 300 + 2 * 20'000 + 1'000'000 + 5 + 2);
}

TEST_CASE("hutter counts executables unzipped, and a decoder that is the compressor once") {
  Sheet sheet = sheet_of({{"data/a", 1'000'000}, {"decoder.zip", 200}, {"compressor.zip", 300}});
  sheet.encoder = Recipe{{}, {"./mine"}, {}};
  sheet.compressor_files = {{"mine", {700, "1", "1"}}};
  sheet.decoder_files = {{"other", {700, "2", "2"}}};
  CHECK(total("hutter", sheet) == 700 + 2 * 700 + 1'000'000);
  sheet.decoder_files[0].digest = sheet.compressor_files[0].digest;
  CHECK(total("hutter", sheet) == 700 + 700 + 1'000'000);
  sheet.decoder.build = {"sh", "build"};
  CHECK(total("hutter", sheet) == 700 + 2 * 200 + 1'000'000);
}

TEST_CASE("the Hutter record is a compressor and a self-extracting archive") {
  Sheet sheet = sheet_of({{"data/a", 96'996'198}, {"decoder.zip", 22}, {"compressor.zip", 1}});
  sheet.decoder = {.command = {"./archive.bin"}, .self_extracting = true};
  sheet.compressor_files = {{"comp9", {3'428'474, "", ""}}};
  CHECK(total("hutter", sheet) == load_rules("hutter").records.front().total_bytes);
  CHECK(total("ltcb", sheet) == 96'996'198);
}

TEST_CASE("the names of raw files cannot carry the data") {
  CHECK(raw_bytes_of({{"xz", {10, "", ""}}, {"lib/liblzma.so.5", {20, "", ""}}}) == 30);
  CHECK(raw_bytes_of({{std::string(1'096, 'x'), {0, "", ""}}}) == 1'000);
}

TEST_CASE("the Hutter award is the fund's share of the gain, from one percent on") {
  const Rules rules = load_rules("hutter");
  CHECK(winning_bytes(rules).value() == 99'420'425);
  CHECK(payout_cents(rules, 99'420'426).value() == 0);
  CHECK(payout_cents(rules, 99'420'425).value() == 5'000'00);
  CHECK(payout_cents(rules, 100'424'672 / 2).value() == 250'000'00);
  CHECK(rules.limits.memory_bytes.value() == uint64_t(10) << 30);
  CHECK(load_rules("hutter", 1).limits.memory_bytes.value() == 10'000'000'000);
}

TEST_CASE("under calgary-open one file is its size, and several pay for their names") {
  CHECK(total("calgary-open", sheet_of({{"decoder.7z", 100}})) == 100);
  CHECK(total("calgary-open", sheet_of({{"decoder.7z", 100}, {"data/book1", 20}})) ==
        (100 + 1 + 4) + (20 + 5 + 4));
  CHECK(winning_bytes(load_rules("calgary-open")).value() == 579'170);
}

TEST_CASE("archive counts neither the decoder nor its options") {
  Sheet sheet = sheet_of({{"data/a", 10}, {"data/b", 20}, {"decoder.zip", 500}});
  sheet.decoder.command.emplace_back(2 * free_option_bytes, 'x');
  CHECK(total("archive", sheet) == 30);
}

TEST_CASE("editions with the same terms share a table, and an unknown one is refused") {
  CHECK(load_rules("ltcb", 1).terms == load_rules("ltcb").terms);
  CHECK(load_rules("ltcb", 1).records.front().total_bytes == 107'261'318);
  CHECK(load_rules("hutter", 1).terms != load_rules("hutter").terms);
  CHECK_THROWS(load_rules("ltcb", 3));
}

TEST_CASE("a decode command is free only while it is too short to carry the data") {
  Sheet sheet = sheet_of({{"data/a", 0}, {"decoder.zip", 22}});
  sheet.decoder.command.emplace_back(free_option_bytes, 'x');
  CHECK(total("ltcb", sheet) == 22);
  sheet.decoder.environment["DATA"] = std::string(994, 'x');
  CHECK(total("ltcb", sheet) == 22 + 1'000);
}

TEST_CASE("a record compares only on the contest's own corpus") {
  const Rules rules = load_rules("ltcb");
  CHECK(gap_to_record(rules, "enwik9", 157'571'362).value().distance_bytes == 68'588'238);
  CHECK(gap_to_record(rules, "enwik9", 88'983'123).value().distance_bytes == -1);
  CHECK_FALSE(gap_to_record(rules, "enwik8", 20'000'000).has_value());
}

TEST_CASE("the terms of each published record add up to its total") {
  int checked = 0;
  for (const std::string& name : rules_names()) {
    for (const PublishedRecord& record : load_rules(name).records) {
      if (!record.archive_bytes) continue;
      CHECK(*record.archive_bytes + record.decoder_bytes.value() + record.overhead_bytes.value() ==
            record.total_bytes);
      ++checked;
    }
  }
  CHECK(checked >= 3);
}

TEST_CASE("data files get the shortest names") {
  CHECK(data_file_name(0) == "a");
  CHECK(data_file_name(25) == "z");
  CHECK(data_file_name(26) == "aa");
  CHECK(data_file_name(26 + 26 * 26) == "aaa");
}
