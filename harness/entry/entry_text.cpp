#include "harness/entry/entry_text.hpp"

#include <fmt/core.h>

#include <cstdlib>
#include <utility>

#include "harness/base/shell.hpp"
#include "harness/base/units.hpp"
#include "harness/entry/own_main.hpp"
#include "harness/entry/sheet_sum.hpp"

namespace packscore {
namespace {

std::string record_text(const Entry& entry) {
  const auto& gap = entry.sheet.record;
  if (entry.corpus.name != entry.rules.corpus)
    return fmt::format("The contest is on {}, so no record compares.\n", entry.rules.corpus);
  if (!gap) return "packscore lists no published record for this contest.\n";
  const uint64_t distance_bytes = std::abs(gap->distance_bytes);
  std::string text = fmt::format(
      "The record is {} ({}). This is {} {} it ({:.2f}%).\n", counted(gap->record_bytes, "byte"),
      gap->holder, counted(distance_bytes, "byte"), gap->distance_bytes < 0 ? "below" : "above",
      100.0 * double(distance_bytes) / double(gap->record_bytes));
  if (gap->payout_cents)
    text += fmt::format("Payout by the contest's formula: {}.\n", dollars(*gap->payout_cents));
  return text;
}

// Words that set the program's variables, to stand before its command or its build.
std::string variable_words(const Recipe& program, bool building) {
  Strings words;
  for (const auto& [name, value] : building ? Variables() : program.environment)
    words.push_back(name + "=" + shell_line({value}));
  for (const auto& [name, folder] : package_variables(program, "$PWD", building))
    words.push_back(fmt::format(R"({}="{}{}")", name, folder, name == "PATH" ? ":$PATH" : ""));
  return join(words, " ") + (words.empty() ? "" : " ");
}

// Shell lines for a command that may take its files as arguments or as streams, or pick its own.
Strings command_lines(const Recipe& program, std::string input, const std::string& output,
                      const std::string& usual_input) {
  Strings lines;
  if (program.output || program.input_name || program.self_extracting) {
    const std::string name = program.input_name.value_or(usual_input);
    lines.push_back(shell_line({"cp", std::exchange(input, name), name}));
    if (program.self_extracting) lines.push_back(shell_line({"chmod", "+x", name}));
  }
  Strings words;
  const std::string all = join(program.command, " ");
  for (const std::string& word : program.command)
    words.push_back(replace_all(replace_all(word, "{input}", input), "{output}", output));
  const bool takes_input = contains(all, "{input}") || program.self_extracting;
  const bool names_output = contains(all, "{output}") || output.empty() || program.output;
  // A pattern must not match the files that earlier lines made, so only a newer one is taken.
  if (program.output) lines.emplace_back("ls > ../before");
  lines.push_back(variable_words(program, false) + shell_line(words) +
                  (takes_input ? "" : " < " + shell_line({input})) +
                  (names_output ? "" : " > " + output));
  if (program.output && contains(*program.output, "*"))
    lines.push_back(
        fmt::format(R"sh(mv "$(find . -type f -path {} | cut -c3- | grep -vxFf ../before)" {})sh",
                    shell_line({"./" + *program.output}), output));
  else if (program.output)
    lines.push_back(shell_line({"mv", *program.output, output}));
  return lines;
}

void append(Strings& lines, const Strings& more) {
  lines.insert(lines.end(), more.begin(), more.end());
}

Strings decode_steps(const Entry& entry) {
  const Recipe& decoder = entry.sheet.decoder;
  const bool own_main = entry.rules.self_contained_main;
  Strings steps{"mkdir decoder", "cd decoder"};
  if (entry.sheet.terms.decoder_bytes > 0)
    steps.push_back(fmt::format("unzip -q ../{}", decoder_name));
  if (own_main) steps.emplace_back("cp ../data/* .");
  if (!decoder.build.empty())
    steps.push_back(variable_words(decoder, true) + shell_line(decoder.build));
  const Strings names = data_files(entry);
  for (size_t i = 0; i < names.size(); ++i) {
    if (own_main) {
      append(steps, command_lines(decoder, names[i], "", archive_file_name));
    } else {
      steps.push_back(fmt::format("cp ../data/{0} {0}.bin", names[i]));
      append(steps,
             command_lines(decoder, names[i] + ".bin", restored_name(i, false), archive_file_name));
    }
  }
  steps.push_back(fmt::format("sha1sum -c ../{}", hashes_name));
  return steps;
}

Strings encode_steps(const Entry& entry) {
  Strings steps{"mkdir ../compressor", "cd ../compressor",
                fmt::format("unzip -q ../{}", compressor_name)};
  const Strings names = data_files(entry);
  for (size_t i = 0; i < names.size(); ++i) {
    append(steps, command_lines(*entry.sheet.encoder, "../decoder/" + restored_name(i, false),
                                names[i] + ".bin", "input"));
    steps.push_back(fmt::format("cmp {0}.bin ../data/{0}", names[i]));
  }
  return steps;
}

std::string indented(const Strings& lines) { return "\n    " + join(lines, "\n    ") + "\n"; }

}  // namespace

std::string contest_title(const Rules& rules, const std::string& corpus) {
  return corpus == rules.corpus ? rules.title : fmt::format("{} rules on {}", rules.title, corpus);
}

std::string dollars(uint64_t cents) {
  return fmt::format("${}.{:02}", group_digits(cents / 100), cents % 100);
}

std::string score_text(const Entry& entry) {
  const Sheet& sheet = entry.sheet;
  std::string text =
      fmt::format("{}: {}, {}\n\n", contest_title(entry.rules, sheet.corpus),
                  printable(sheet.compressor + ":" + sheet.preset),
                  sheet.solid ? "solid" : counted(data_files(entry).size(), "data file"));
  std::vector<Strings> sum{{"term", "bytes"}};
  for (const Term& term : all_terms)
    if (const uint64_t bytes = sheet.terms.*term.bytes)
      sum.push_back({term.name, group_digits(bytes)});
  sum.push_back({"total", group_digits(sheet.total_bytes)});
  text += text_table(sum, "lr") + '\n' + record_text(entry);
  if (sheet.decoder_kind) text += fmt::format("The decoder's kind: {}.\n", *sheet.decoder_kind);
  Strings added;
  for (const AddedFile& file : sheet.decoder_added) added.push_back(file.name);
  if (!added.empty()) text += fmt::format("Added to it, and counted: {}.\n", brief_list(added));

  const Trial& trial = sheet.trial;
  text +=
      fmt::format("It restored {} with the right hashes, in {} and {} of memory.\n",
                  counted(entry.corpus.files.size(), "file"), format_seconds(trial.decode.wall_s),
                  format_memory(trial.decode.peak_memory_bytes));
  std::vector<Strings> limits{{"limit", "verdict", "measured"}};
  for (const LimitCheck& check : trial.limits)
    limits.push_back({check.limit, check.verdict, check.measured});
  if (!trial.limits.empty()) text += '\n' + text_table(limits, "lll");
  text += '\n';
  if (entry.corpus.synthetic) text += "The corpus is synthetic.\n";
  for (const std::string& warning : trial.warnings) text += warning + '\n';
  return text + unofficial_notice + '\n';
}

std::string steps_text(const Entry& entry) {
  const Sheet& sheet = entry.sheet;
  std::string text = score_text(entry);
  text += fmt::format(
      "\nThe entry is {}{} and the files in data/.\n"
      "{}, {} and this file describe it and are not counted.\n"
      "\nTo rebuild the decoder and restore the files, unzip the entry and run these lines in its\n"
      "folder. They need a shell, unzip and sha1sum{}.\n",
      decoder_name, sheet.encoder ? fmt::format(", {}", compressor_name) : "", sheet_name,
      hashes_name, sheet.decoder.build.empty() ? "" : ", and the compiler that the build calls");
  text += indented(decode_steps(entry));
  if (sheet.encoder)
    text += "\nThen, to make the archives again:\n" + indented(encode_steps(entry));
  std::vector<Strings> files{{"restored as", "file", "bytes", "SHA-1"}};
  for (size_t i = 0; i < sheet.originals.size(); ++i) {
    const auto& [name, digest] = sheet.originals[i];
    files.push_back({restored_name(i, sheet.solid), name, group_digits(digest.bytes), digest.sha1});
  }
  return text + '\n' + text_table(files, "llrl");
}

std::string hashes_text(const Entry& entry) {
  std::string text;
  for (size_t i = 0; i < entry.sheet.originals.size(); ++i)
    text += fmt::format("{}  {}\n", entry.sheet.originals[i].digest.sha1,
                        restored_name(i, entry.sheet.solid));
  return text;
}

}  // namespace packscore
