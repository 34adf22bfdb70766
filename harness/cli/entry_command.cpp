#include <fmt/format.h>

#include <algorithm>

#include "harness/base/interrupt.hpp"
#include "harness/base/output.hpp"
#include "harness/cli/command.hpp"
#include "harness/entry/entry_text.hpp"
#include "harness/entry/make_entry.hpp"
#include "harness/entry/submission.hpp"
#include "harness/ledger/ledger_store.hpp"
#include "harness/process/sandbox.hpp"
#include "harness/run/run.hpp"

namespace packscore::entry_command {
namespace {

constexpr const char* usual_name = "entry.zip";

std::string corpus_name;
std::string spec;
std::string run_place;
std::string rules_name;
std::string out;
std::string sheet_out;
std::string send_folder;
std::string packer;
std::string order;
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

// The corpus that a run has coded, if it has just one that has a manifest.
std::string corpus_of(const KeptRun& run, const Rules& rules) {
  Strings names;
  for (const CorpusRecord& corpus : run.ledger.corpora)
    if (corpus.from_manifest) names.push_back(corpus.name);
  return names.size() == 1 ? names[0] : rules.corpus;
}

using Maker = std::function<Entry(const TrialOptions&, const fs::path&)>;

Maker from_run(const Rules& rules) {
  const KeptRun run{fs::absolute(ledger_path(run_place)).parent_path(), load_ledger(run_place)};
  if (!order.empty()) throw UsageError("--from takes the run's order, so it cannot have --order");
  if (layout != "smaller" && (layout == "solid") != run.ledger.settings.solid)
    throw UsageError("--from takes the run's layout, so it cannot be --layout " + layout);
  const Corpus corpus = named_corpus(corpus_name.empty() ? corpus_of(run, rules) : corpus_name);
  return [=](const TrialOptions& options, const fs::path& folder) {
    return make_entry(corpus, run, chosen_record(run, spec), rules, options, folder);
  };
}

Maker from_compressor(const Rules& rules) {
  if (spec.empty()) throw UsageError("give a compressor with -c, or a finished run with --from");
  const Corpus corpus = named_corpus(corpus_name.empty() ? rules.corpus : corpus_name);
  const std::vector<Compressor> compressors = resolve_spec(spec, ".", rules.self_contained_main);
  if (compressors.size() != 1) throw UsageError("an entry has one preset, and not a sweep");
  if (!order.empty() && layout == "files") throw UsageError("--order is for a solid entry");
  if (!order.empty()) layout = "solid";
  const Layout forced = layout == "solid" ? Layout::solid : Layout::files;
  return [=](const TrialOptions& options, const fs::path& folder) {
    return make_entry(corpus, compressors[0], rules, layout == "smaller" ? Layout::smaller : forced,
                      order.empty() ? Strings() : split(order, ','), options, folder);
  };
}

int entry() {
  Rules rules = load_rules(rules_name);
  if (!packer.empty() && std::ranges::count(rules.packers, packer) == 0)
    throw UsageError(fmt::format("--packer: the rules {} offer {}", rules_name,
                                 rules.packers.empty() ? "no choice" : join(rules.packers, ", ")));
  if (!packer.empty()) rules.packers = {packer};
  const Maker make = run_place.empty() ? from_compressor(rules) : from_run(rules);
  const TrialOptions options = parse_trial_options(timeout, geekbench);
  // Without --out, the entry's folder is made only once there is an entry to put in it.
  const std::string place = out.empty() ? (local_results / usual_name).string() : out;
  if (!sheet_out.empty() &&
      fs::weakly_canonical(fs::absolute(sheet_out)) == fs::weakly_canonical(fs::absolute(place)))
    throw UsageError("--sheet and --out name the same file");
  require_writable(place, "--out");
  require_writable(sheet_out, "--sheet");
  require_free_folder(send_folder);
  for (const std::string& file : {place, sheet_out})
    if (!send_folder.empty() && !file.empty() &&
        is_within(fs::weakly_canonical(fs::absolute(file)),
                  fs::weakly_canonical(fs::absolute(send_folder) / "x").parent_path()))
      throw UsageError("--send needs a folder of its own, without " + printable(file));
  require_sandbox(allow_unsandboxed);
  lifeline();  // from here on, Ctrl-C leaves no partial file

  const TempFolder folder;
  const Entry made = make(options, folder.path());
  const std::string zip = entry_zip(made);
  if (out.empty()) out = display_path(claim_run_folder("", "entry") / usual_name);
  write_file(out, zip);
  if (!sheet_out.empty()) write_file(sheet_out, sheet_text(made.sheet));
  fmt::print("{}\nWrote {}\n", score_text(made), printable(out));
  if (send_folder.empty()) return exit_ok;
  write_submission(made, send_folder);
  fmt::print("Wrote the judge's files in {}\n", printable(send_folder));
  return exit_ok;
}

const Registration registration({
    "entry",
    "Make a contest entry, with its score sheet",
    {{"CORPUS", "", "A corpus's name; the contest's own unless given", &corpus_name},
     {"-c,--compressor", "SPEC", "NAME, NAME:PRESET or a manifest's path", &spec},
     {"--from", "RUN", "Take the archives of this finished run, and encode nothing", &run_place},
     {"--rules", "RULES", "calgary, calgary-open, ltcb, hutter or archive", &rules_name, true},
     {"--out", "FILE", "The zip to write; by default in a new folder under results/local/", &out},
     {"--sheet", "FILE", "Also write the score sheet here", &sheet_out},
     {"--send", "DIR", "Also write the files that the judge asks for here", &send_folder},
     {"--packer", "NAME", "For calgary-open; unless given, the smallest that is installed",
      &packer},
     {"--order", "A,B,...", "Make a solid entry that starts with these files", &order},
     {"--layout",
      "LAYOUT",
      "For the Calgary rules; unless given, both are made and the smaller is kept",
      &layout,
      false,
      {"smaller", "solid", "files"}},
     {"--timeout", "TIME", "For each encode, and for all decoding together", &timeout},
     {"--geekbench", "T", "This machine's Geekbench 5 score, for hutter's time limit", &geekbench},
     {"--allow-unsandboxed", "", "Go on where no sandbox can run", &allow_unsandboxed}},
    entry,
});

}  // namespace
}  // namespace packscore::entry_command
