#include <fmt/format.h>

#include <algorithm>

#include "harness/base/units.hpp"
#include "harness/cli/command.hpp"
#include "harness/corpus/corpus.hpp"
#include "harness/package/program.hpp"
#include "harness/reproduce/table.hpp"
#include "harness/score/rules.hpp"

namespace packscore::list_command {
namespace {

std::string kind;

std::string compressors_table() {
  std::vector<Strings> lines{{"Compressor", "Installed", "Presets, the default first"}};
  for (const std::string& name : compressor_names()) {
    const Compressor compressor = resolve_spec(name)[0];
    std::string installed = "yes";
    try {
      locate_program(compressor.encode[0], compressor);
    } catch (const Blocked&) {
      installed = compressor.package ? "no: " + *compressor.package : "no";
    }
    lines.push_back({name, installed, join(preset_names(name), " ")});
  }
  return text_table(lines, "lll");
}

std::string corpora_table() {
  std::vector<Strings> lines{{"Corpus", "In the store", "Bytes", "Description"}};
  for (const std::string& name : corpus_names()) {
    const Corpus corpus = load_corpus(name);
    uint64_t bytes = 0;
    size_t stored = 0;
    for (const CorpusFile& file : corpus.files) {
      bytes += file.bytes;
      stored += is_file(stored_path(corpus, file));
    }
    lines.push_back(
        {name,
         is_generated(corpus) ? "generated" : fmt::format("{} of {}", stored, corpus.files.size()),
         group_digits(bytes), corpus.description});
  }
  return text_table(lines, "lrrl");
}

std::string tables_table() {
  std::vector<Strings> lines{{"Table", "Title"}};
  for (const std::string& name : table_names()) lines.push_back({name, load_table(name).title});
  return text_table(lines, "ll");
}

std::string rules_table() {
  std::vector<Strings> lines{{"Rules", "Edition", "Corpus", "Record", "As of", "Description"}};
  for (const std::string& name : rules_names()) {
    const Rules rules = load_rules(name);
    lines.push_back({name, std::to_string(rules.terms.edition), rules.corpus,
                     rules.records.empty() ? "-" : group_digits(rules.records.front().total_bytes),
                     rules.records_date, rules.description});
  }
  return text_table(lines, "lrlrll");
}

int list() {
  Strings tables;
  for (const auto& [name, table] : {std::pair{"compressors", &compressors_table},
                                    {"corpora", corpora_table},
                                    {"tables", tables_table},
                                    {"rules", rules_table}})
    if (kind.empty() || kind == name) tables.push_back(table());
  fmt::print("{}", join(tables, "\n"));
  return exit_ok;
}

const Registration command(
    {"list",
     "Show the compressors, corpora, tables and rules",
     {{"KIND", "", "Only these", &kind, false, {"compressors", "corpora", "tables", "rules"}}},
     list});

}  // namespace
}  // namespace packscore::list_command
