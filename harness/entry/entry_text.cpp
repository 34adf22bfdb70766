#include "harness/entry/entry_text.hpp"

#include <fmt/format.h>

#include <cstdlib>

#include "harness/base/units.hpp"
#include "harness/entry/submission.hpp"

namespace packscore {
namespace {

std::string indented(const Strings& lines) { return "\n    " + join(lines, "\n    ") + "\n"; }

}  // namespace

std::string contest_title(const Rules& rules, const std::string& corpus) {
  return corpus == rules.corpus ? rules.title : fmt::format("{} rules on {}", rules.title, corpus);
}

std::string money(const Rules& rules, uint64_t cents) {
  return fmt::format("{}{}.{:02}", rules.payout && rules.payout->fund_euros ? "€" : "$",
                     group_digits(cents / 100), cents % 100);
}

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
  if (const uint64_t most_bytes = *winning_bytes(entry.rules); most_bytes + 1 < gap->record_bytes)
    text +=
        fmt::format("A new record must be {} or less, and this is{}.\n", group_digits(most_bytes),
                    entry.sheet.total_bytes <= most_bytes ? "" : " not");
  if (gap->payout_cents)
    text += fmt::format("Payout by the contest's formula: {}.\n",
                        money(entry.rules, *gap->payout_cents));
  return text;
}

std::string edition_total(const Entry& entry) {
  return fmt::format("Under edition {} of the rules, its total is {}.", entry.sheet.edition,
                     group_digits(entry.sheet.total_bytes));
}

Strings rules_notes(const Rules& rules) {
  Strings notes;
  if (!rules.own_choices.empty())
    notes.push_back("packscore's own choices: " + join(rules.own_choices, "; ") + ".");
  notes.push_back(fmt::format("The records are as of {}.", rules.records_date));
  return notes;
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
  text += text_table(sum, "lr") + '\n' +
          (entry.edition_note ? *entry.edition_note + '\n' : record_text(entry));
  if (!entry.rules.packers.empty())
    text += fmt::format("The decoder is packed by {}.\n", sheet.packer);
  if (!sheet.solid_order.empty())
    text += fmt::format("The files' order: {}.\n", printable(join(sheet.solid_order, ", ")));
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
  if (const std::string form = judges_text(entry); !form.empty()) text += '\n' + form;
  text += '\n';
  if (entry.corpus.synthetic) text += "The corpus is synthetic.\n";
  for (const std::string& warning : trial.warnings) text += warning + '\n';
  return text + join(rules_notes(entry.rules), "\n") + '\n' + unofficial_notice + '\n';
}

std::string steps_text(const Entry& entry, const EntryPlaces& places) {
  const Sheet& sheet = entry.sheet;
  Strings parts{places.decoder, places.compressor};
  parts.insert(parts.end(), places.data.begin(), places.data.end());
  std::erase(parts, "");
  Strings tools{"a shell with its usual file tools", "sha1sum",
                sheet.packer == "zip" ? "unzip" : sheet.packer};
  if (!sheet.decoder.build.empty()) tools.emplace_back("the compiler that the build calls");
  if (sheet.decoder_interpreter) tools.push_back(*sheet.decoder_interpreter);
  std::string text = score_text(entry);
  text += fmt::format(
      "\nThe entry is: {}. The other files describe it and are not counted.\n"
      "\nTo restore the files, run these lines in the folder of this file.\nThey need: {}.\n",
      printable(brief_list(parts)), join(tools, ", "));
  text += indented(decode_steps(entry, places));
  if (sheet.encoder)
    text += "\nThen, to make the archives again:\n" + indented(encode_steps(entry, places));
  std::vector<Strings> files{{"restored as", "file", "bytes", "SHA-1"}};
  for (size_t i = 0; i < sheet.originals.size(); ++i) {
    const auto& [name, digest] = sheet.originals[i];
    files.push_back({restored_as(entry, i), name, group_digits(digest.bytes), digest.sha1});
  }
  return text + '\n' + text_table(files, "llrl");
}

std::string hashes_text(const Entry& entry) {
  std::string text;
  for (size_t i = 0; i < entry.sheet.originals.size(); ++i)
    text += fmt::format("{}  {}\n", entry.sheet.originals[i].digest.sha1, restored_as(entry, i));
  return text;
}

}  // namespace packscore
