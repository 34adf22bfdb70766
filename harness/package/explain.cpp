#include "harness/package/explain.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

namespace packscore {
namespace {

constexpr size_t quoted_line_bytes = 300;
constexpr size_t quoted_last_lines = 3;

// Phrases are in lower case, and separated by "|".
bool has_phrase(std::string_view lowered, std::string_view phrases) {
  return std::ranges::any_of(split(phrases, '|'),
                             [&](const std::string& phrase) { return contains(lowered, phrase); });
}

// The lines as a terminal would leave them: no colours, and only a progress line's last state.
Strings shown_lines(std::string_view log) {
  Strings lines;
  for (std::string& line : split(log, '\n')) {
    for (size_t at = 0; (at = line.find("\x1b[", at)) != std::string::npos;)
      line.erase(at,
                 std::min(line.find_first_not_of("0123456789;?", at + 2), line.size()) + 1 - at);
    line.erase(line.find_last_not_of(" \t\r") + 1);
    line.erase(0, line.rfind('\r') + 1);
    if (!line.empty()) lines.push_back(std::move(line));
  }
  return lines;
}

// From the least telling: a build tool's word that a step failed; a sentence that may be only
// prose; a complaint in the form "name: text"; a compiler's or a runtime's own error.
enum class Telling { nothing, consequence, prose, complaint, cause };

Telling telling_of(const std::string& line) {
  const std::string text = lower_case(line.substr(0, 2000));
  const bool quotes_source = text.find(" | ") < 10 || text.starts_with("    ");
  const bool reports_progress = text.starts_with("-- ") || text.starts_with("checking ");
  if (quotes_source || reports_progress || has_phrase(text, "warning:|note:|(ignored)"))
    return Telling::nothing;
  if (has_phrase(text,
                 "] error |ld returned|linker command failed|could not compile|build stopped|"
                 "errors occurred") ||
      text.starts_with("failed: "))
    return Telling::consequence;
  if (has_phrase(text,
                 "error:|error[|cmake error|exception:|exception in|panicked at|: *** |fatal:|"
                 "undefined reference|multiple definition|cannot find -l|error while loading|"
                 "terminate called|command not found"))
    return Telling::cause;
  if (has_phrase(text,
                 "error |cannot |can't |could not |couldn't |unable to|failed|not found|no such|"
                 "no module|denied|read-only|invalid|unknown|unrecogni|illegal|usage:|missing"))
    return contains(text, ":") ? Telling::complaint : Telling::prose;
  return Telling::nothing;
}

// Whether the next line holds the rest of the message.
bool runs_on(const std::string& line) {
  return line.ends_with(':') || line.ends_with("cannot find symbol") ||
         line.starts_with("terminate called");
}

std::string quoted_line(const std::string& line) {
  const std::string text = trim(line);
  return printable(text.substr(0, quoted_line_bytes)) +
         (text.size() > quoted_line_bytes ? "..." : "");
}

std::string first_error_of(const Strings& lines) {
  std::vector<Telling> tellings(lines.size());
  std::ranges::transform(lines, tellings.begin(), telling_of);
  const auto best = std::ranges::max_element(tellings);
  if (best == tellings.end() || *best == Telling::nothing) return "";
  const size_t index = best - tellings.begin();
  std::string error = quoted_line(lines[index]);
  // rustc gives the place on the next line.
  if (index + 1 < lines.size() &&
      (runs_on(lines[index]) || trim(lines[index + 1]).starts_with("--> ")))
    error += " " + quoted_line(lines[index + 1]);
  return error;
}

struct Remedy {
  std::string_view phrases;
  std::string_view step;
};

// The first that fits is given.
constexpr std::array<Remedy, 16> remedies{{
    {"past the time limit", "If it only needs longer, raise --timeout"},
    {"past the memory limit|bad_alloc|outofmemoryerror|memoryerror|out of memory",
     "Raise --memory, or give it options that need less"},
    {"illegal instruction", "It was built for another processor; build it on this one"},
    {"offline|could not resolve|failure in name resolution|network is unreachable|"
     "failed to download|no matching package",
     "Commands have no network; fetch what it needs beforehand, as with `cargo fetch`"},
    {"read-only file system",
     "A command may write only new files, in its working folder or in /tmp; move the old file "
     "away, or have it write elsewhere"},
    {"not a git repository", R"(The build runs on a copy without .git; add ".git" to "sources")"},
    {"error while loading shared",
     "Install that library, or name its folder in LD_LIBRARY_PATH under \"environment\""},
    {"no module named",
     "Install that module for the python that is first on PATH, or put it beside the manifest"},
    {"could not find or load main class|classnotfound|noclassdeffound",
     "Compile the class, and give its folder with -cp, starting from the manifest's folder"},
    {"undefined reference|cannot find -l",
     "Add the source file or the library that defines it to the build, or install its -dev "
     "package"},
    {".h: no such file|.hpp: no such file|' file not found|could not find a package|could not find",
     "If that file is yours, add it to the manifest's sources; if not, install its -dev package"},
    {"no rule to make target|no makefile found|does not appear to contain cmakelists",
     "The build runs on a copy, so add that file to the manifest's sources"},
    {": not found|command not found", "Install that program, or put its folder on PATH"},
    {"usage|invalid option|unknown option|unrecognized|illegal option|unknown command|--help",
     "Check its arguments: without {input} and {output} it gets stdin and stdout. `packscore init` "
     "tries the usual spellings"},
    {"unknown suffix|extension", "If it wants a suffix on the archive, give \"archive_name\""},
    {"no such file|filenotfound|cannot open|can't open",
     "Check that file's name: relative paths start at the manifest's folder"},
}};

std::string_view next_step(const Outcome& outcome, const std::string& error) {
  const std::string text = lower_case(outcome.ending + "\n" + error);
  for (const Remedy& remedy : remedies)
    if (has_phrase(text, remedy.phrases)) return remedy.step;
  return has_phrase(text, ": error|error[|syntaxerror") ? "Mend that error, and try again" : "";
}

}  // namespace

std::string first_error(std::string_view log) { return first_error_of(shown_lines(log)); }

std::string explain_failure(const Outcome& outcome, std::string_view who) {
  const Strings lines = shown_lines(outcome.log);
  std::string error = first_error_of(lines);
  if (error.empty()) {
    Strings last(lines.end() - ptrdiff_t(std::min(lines.size(), quoted_last_lines)), lines.end());
    std::ranges::transform(last, last.begin(), quoted_line);
    error = join(last, " | ");
  }
  const std::string_view step = next_step(outcome, error);
  if (error.ends_with('.') && !step.empty()) error.pop_back();
  return fmt::format("{} {}{}{}{}{}", who, outcome.ending, error.empty() ? "" : ": ", error,
                     step.empty() ? "" : ". ", step);
}

}  // namespace packscore
