#include <fmt/core.h>

#include "harness/base/interrupt.hpp"
#include "harness/cli/command.hpp"
#include "harness/entry/entry_text.hpp"
#include "harness/entry/make_entry.hpp"
#include "harness/process/sandbox.hpp"

namespace packscore {
namespace {

std::string corpus_name;
std::string spec;
std::string rules_name;
std::string out;
std::string sheet_out;
std::string layout = "smaller";
std::string timeout;
std::string geekbench;
bool allow_unsandboxed = false;

Corpus named_corpus(const std::string& name) {
  try {
    return load_corpus(name);
  } catch (const UsageError&) {
    if (!fs::exists(name)) throw;
    throw UsageError(fmt::format(
        "an entry is checked against a corpus manifest, so name a corpus and not a path; "
        "`packscore corpus add NAME {}` makes one",
        printable(name)));
  }
}

int entry() {
  const Rules rules = load_rules(rules_name);
  const Corpus corpus = named_corpus(corpus_name.empty() ? rules.corpus : corpus_name);
  const std::vector<Compressor> compressors = resolve_spec(spec);
  if (compressors.size() != 1) throw UsageError("an entry has one preset, and not a sweep");
  const TrialOptions options = parse_trial_options(timeout, geekbench);
  if (!sheet_out.empty() &&
      fs::weakly_canonical(fs::absolute(sheet_out)) == fs::weakly_canonical(fs::absolute(out)))
    throw UsageError("--sheet and --out name the same file");
  require_sandbox(allow_unsandboxed);
  lifeline();  // from here on, Ctrl-C leaves no partial file

  // Opened first, so that a place that cannot be written to costs no encoding.
  AtomicFile zip(out);
  std::optional<AtomicFile> sheet;
  if (!sheet_out.empty()) sheet.emplace(sheet_out);
  const TempFolder folder;
  const Layout forced = layout == "solid" ? Layout::solid : Layout::files;
  const Entry made =
      make_entry(corpus, compressors[0], rules, layout == "smaller" ? Layout::smaller : forced,
                 options, folder.path());
  zip.write(entry_zip(made));
  if (sheet) sheet->write(sheet_text(made.sheet));
  zip.commit();
  if (sheet) sheet->commit();
  fmt::print("{}\nWrote {}\n", score_text(made), printable(out));
  return exit_ok;
}

const Registration registration({
    "entry",
    "Make a contest entry, with its score sheet",
    {{"CORPUS", "", "A corpus's name; the contest's own unless given", &corpus_name},
     {"-c,--compressor", "SPEC", "NAME, NAME:PRESET or a manifest's path", &spec, true},
     {"--rules", "RULES", "calgary, ltcb or hutter", &rules_name, true},
     {"--out", "FILE", "The zip to write", &out, true},
     {"--sheet", "FILE", "Also write the score sheet here", &sheet_out},
     {"--layout",
      "LAYOUT",
      "For calgary; unless given, both are made and the smaller is kept",
      &layout,
      false,
      {"smaller", "solid", "files"}},
     {"--timeout", "TIME", "For each encode, and for all decoding together", &timeout},
     {"--geekbench", "T", "This machine's Geekbench 5 score, for hutter's time limit", &geekbench},
     {"--allow-unsandboxed", "", "Go on where bubblewrap cannot run", &allow_unsandboxed}},
    entry,
});

}  // namespace
}  // namespace packscore
