#include "harness/init/init.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <exception>
#include <random>

#include "harness/base/output.hpp"
#include "harness/init/manifest_text.hpp"
#include "harness/init/spellings.hpp"
#include "harness/package/build.hpp"
#include "harness/process/tools.hpp"
#include "harness/run/run.hpp"

namespace packscore {
namespace {

struct Subject {
  std::string name;
  fs::path folder;    // where its paths start
  fs::path manifest;  // to be written
  std::vector<Way> ways;
};

Subject find_subject(const std::string& given, const std::string& out) {
  const fs::path path = fs::weakly_canonical(fs::absolute(given));
  Subject subject;
  if (fs::is_directory(path)) {
    subject = {path.filename(), path, path / "packscore.json", ways_of_folder(path)};
  } else if (is_file(path)) {
    const fs::path file = fs::absolute(given);
    const fs::path folder = fs::canonical(file.parent_path());
    subject = {file.stem(), folder, {}, ways_of_file(file.filename(), folder)};
  } else if (!contains(given, "/") && find_on_path(given)) {
    subject = {given, {}, {}, {{"a program on PATH", {}, {{{given}}}}}};
  } else {
    throw UsageError(printable(given) + " is not a folder, a file or a program on PATH");
  }
  if (!out.empty() || subject.manifest.empty())
    subject.manifest =
        fs::weakly_canonical(fs::absolute(out.empty() ? subject.name + ".json" : out));
  if (subject.folder.empty()) subject.folder = subject.manifest.parent_path();
  subject.name.resize(std::min<size_t>(subject.name.size(), 64));
  return subject;
}

// A few kilobytes of words, which any compressor makes smaller.
std::string sample_text() {
  const Strings words =
      split("the of a to and in is it that for was on with as by at 1984 42", ' ');
  std::minstd_rand random;  // NOLINT(cert-msc32-c,cert-msc51-cpp): the same sample every time
  std::string text;
  for (int i = 1; i <= 1200; ++i) text += words[random() % words.size()] + (i % 12 ? " " : ".\n");
  return text;
}

class FirstManifest {
 public:
  explicit FirstManifest(Subject subject) : subject_(std::move(subject)) {
    write_file(sample(), sample_text());
  }

  bool write() {
    std::exception_ptr first_fault;
    for (const Way& way : subject_.ways) {
      try {
        if (try_way(way)) return works_;
      } catch (const std::runtime_error& error) {
        if (!dynamic_cast<const Failure*>(&error) && !dynamic_cast<const Blocked*>(&error)) throw;
        if (!first_fault) first_fault = std::current_exception();
        if (subject_.ways.size() > 1) fmt::print("That did not work: {}\n", error.what());
      }
    }
    if (!unfinished_) std::rethrow_exception(first_fault);
    save(*unfinished_, false);
    fmt::print("No spelling made a round trip, in {} tries. These were tried:\n{}", tries_,
               spellings_tried());
    const Strings lines = split(trim(help_), '\n');
    if (!help_.empty()) fmt::print("The program says:\n");
    for (size_t i = 0; i < std::min<size_t>(lines.size(), 12) && !help_.empty(); ++i)
      fmt::print("  {}\n", printable(replace_all(lines[i], "\t", " ").substr(0, 160)));
    fmt::print("Fill in \"encode\" and \"decode\" in {0}, then: packscore run sample -c {0}\n",
               shown());
    return false;
  }

 private:
  [[nodiscard]] fs::path sample() const { return scratch_.path() / "sample"; }
  [[nodiscard]] std::string shown() const { return shell_line({display_path(subject_.manifest)}); }

  void save(Compressor compressor, bool works) const {
    const fs::path folder = subject_.folder.lexically_relative(subject_.manifest.parent_path());
    compressor.folder = folder == "." ? "" : folder;
    write_file(subject_.manifest, manifest_text(compressor, works, help_));
  }

  // Why the manifest fails as `packscore run` runs it, with its decoder in the closed world.
  [[nodiscard]] std::optional<std::string> fault_of(const Compressor& compressor) const {
    const TempFolder folder;
    Request request;
    request.inputs = {sample()};
    request.specs = {folder.path() / "manifest.json"};
    write_file(request.specs[0], manifest_text(compressor, true, help_));
    const Ledger ledger =
        start_run(make_plan(request), claim_run_folder(folder.path() / "run"), {});
    const Row& row = ledger.rows.at(0);
    return row.status == Status::ok ? std::nullopt : row.reason;
  }

  // Source is nearly always smaller than the program that it builds.
  [[nodiscard]] Compressor counted_as_source(Compressor compressor, const Way& way,
                                             const Program& decoder) const {
    if (way.build.empty() || compressor.self_extracting) return compressor;
    if (!decoder.sources.empty()) {
      compressor.decoder.source = decoder.sources[0];
      compressor.decoder.more_sources.assign(decoder.sources.begin() + 1, decoder.sources.end());
      compressor.decoder.include = way.include;
      compressor.decoder.flags = {"-O2", "-pthread"};
      compressor.decode[0] = "./decode";
    } else if (decoder.command.size() > 1 || contains(decoder.command[0], "/")) {
      compressor.decoder.tree = code_entries(subject_.folder);
      // A makefile's first target may also run tests, whose data would then be counted.
      const std::string target = fs::path(decoder.command[0]).filename();
      if (way.build.size() == 1 && way.build[0][0] == "make" &&
          contains(read_file(subject_.folder / way.about), "\n" + target + ":")) {
        compressor.decoder.build = way.build;
        compressor.decoder.build[0].push_back(target);
      }
    }
    return compressor;
  }

  // Gives whether the manifest has been written.
  bool try_way(const Way& way) {
    fmt::print("Found {}{}\n", printable(way.about),
               way.build.empty()
                   ? ""
                   : ", to be built by: " + printable(shell_line(way.build.back()).substr(0, 200)));
    fflush(stdout);
    Compressor draft;
    draft.name = subject_.name;
    draft.folder = subject_.folder;
    draft.build = way.build;
    draft.sources = {"."};
    Compressor built = draft;
    built.encode = built.decode = {"true"};
    built = build_compressor(built);
    const std::vector<Program> programs =
        way.programs.empty() ? built_programs(built.folder) : way.programs;
    if (programs.empty()) throw Failure("the build made no program");

    const SpellingsFound found = try_spellings(built, programs, sample());
    tries_ += found.tries;
    if (found.working || !unfinished_) help_ = found.help;
    if (found.working) return finish(draft, way, found);
    if (unfinished_) return false;
    draft.encode = draft.decode = programs[0].command;
    for (Strings* command : {&draft.encode, &draft.decode})
      command->insert(command->end(), {"{input}", "{output}"});
    if (!found.half_working.empty()) draft.encode = found.half_working;
    unfinished_ = draft;
    return false;
  }

  bool finish(const Compressor& draft, const Way& way, const SpellingsFound& found) {
    Compressor plain = *found.working;
    plain.name = draft.name;
    plain.folder = draft.folder;
    plain.sources = draft.sources;
    plain.build = draft.build;
    fmt::print("A round trip on a small sample, after {} tries:\n  encode: {}\n  decode: {}\n",
               found.tries, printable(join(plain.encode, " ")),
               plain.self_extracting ? "the archive itself" : printable(join(plain.decode, " ")));
    fflush(stdout);
    Compressor chosen = counted_as_source(plain, way, found.decoder);
    auto fault = fault_of(chosen);
    if (fault && chosen != plain) {
      fmt::print("The decoder will be counted as a program, since as source it fails: {}\n",
                 *fault);
      fault = fault_of(chosen = plain);
    }
    save(chosen, true);
    works_ = !fault;
    if (fault)
      fmt::print("Wrote {}, but it does not work yet: {}\n", shown(), *fault);
    else
      fmt::print("Wrote {0}. To score it: packscore run sample -c {0}\n", shown());
    return true;
  }

  Subject subject_;
  TempFolder scratch_;
  std::optional<Compressor> unfinished_;  // of the first way that had a program
  std::string help_;
  size_t tries_ = 0;
  bool works_ = false;
};

}  // namespace

bool write_first_manifest(const std::string& subject_name, const std::string& out) {
  Subject subject = find_subject(subject_name, out);
  if (fs::exists(fs::symlink_status(subject.manifest)))
    throw UsageError(display_path(subject.manifest) +
                     " exists already, and init never overwrites. Remove it, or give --out FILE");
  require_writable(subject.manifest, "--out");
  if (subject.ways.empty())
    throw Failure(fmt::format(
        "{} holds nothing that init knows: no Makefile, CMakeLists.txt or Cargo.toml, no C, C++, "
        "Rust, Java or Python file with a main, and no program that may be run. Build it, and "
        "give init the program",
        printable(subject_name)));
  return FirstManifest(std::move(subject)).write();
}

}  // namespace packscore
