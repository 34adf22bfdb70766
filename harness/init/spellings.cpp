#include "harness/init/spellings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <iterator>
#include <set>
#include <utility>

#include "harness/manifest/commands.hpp"
#include "harness/package/installed.hpp"
#include "harness/package/program.hpp"
#include "harness/process/tools.hpp"
#include "harness/trial/trial.hpp"

namespace packscore {
namespace {

// A spelling is a verb, which may be none, and then a shape.
const Strings encode_verbs{"",   "c", "e",        "-c",     "-e",         "-z",       "a",
                           "-5", "5", "compress", "encode", "--compress", "--encode", "pack"};
const Strings decode_verbs{"-d",     "d",          "x",      "-x",           "e",
                           "u",      "decompress", "decode", "--decompress", "--decode",
                           "unpack", "-dc",        ""};

struct FileShape {
  const char* words;
  bool picks_output = false;
};

// A program that picks its output may also print, so that is tried before stdout.
const std::vector<FileShape> shapes{{"{input} {output}"},       {""},
                                    {"{input}", true},          {"{input}"},
                                    {"{input} -o {output}"},    {"-o {output} {input}"},
                                    {"-i {input} -o {output}"}, {"archive {input}", true},
                                    {"{output} {input}"}};

// Enough for a slow start on a sample of a few kilobytes.
const Limits try_limits{.timeout_s = 30, .output_bytes = 64 << 20, .disk_bytes = 1 << 30};
// A program that hangs, or that takes any arguments, must not keep the search going for long.
constexpr int max_timeouts = 3;
constexpr size_t max_archives = 6;
constexpr size_t max_programs = 6;

struct Spelling {
  std::string verb;
  size_t shape = 0;

  [[nodiscard]] Strings after(Strings command) const {
    for (const std::string& word : split(verb + " " + shapes[shape].words, ' '))
      if (!word.empty()) command.push_back(word);
    return command;
  }
};

bool mentions(std::string help, const std::string& verb) {
  std::ranges::replace_if(
      help, [](char letter) { return !std::isalnum(uint8_t(letter)) && letter != '-'; }, ' ');
  return contains(" " + help + " ", " " + verb + " ");
}

// Those whose verb the help mentions come first, and among them the shape that encoded.
std::vector<Spelling> spellings_of(const Strings& verbs, const std::string& help,
                                   std::optional<size_t> likely_shape = {}) {
  std::set<std::string> likely{""};
  for (const std::string& verb : verbs)
    if (mentions(help, verb)) likely.insert(verb);
  std::vector<Spelling> spellings;
  for (size_t shape = 0; shape < shapes.size(); ++shape)
    for (const std::string& verb : verbs)
      // An archiver that is given only one name packs its whole working folder.
      if (verb != "a" || std::string_view(shapes[shape].words) != "{input}")
        spellings.push_back({verb, shape});
  std::ranges::stable_sort(spellings, {}, [&](const Spelling& spelling) {
    return std::pair(!likely.contains(spelling.verb), likely_shape != spelling.shape);
  });
  return spellings;
}

bool sounds_like_decoder(const Program& program) {
  return matches_any("*dec* un* *unpack* *expand* *extract* *inflate*",
                     lower_case(fs::path(program.command.back()).filename().string()));
}

// For an encoder that writes a standard format, and has no decoder of its own.
std::optional<Program> standard_decoder(const std::string& archive) {
  for (const auto& [magic, name] : {std::pair{"\x1f\x8b", "gzip"},
                                    {"BZh", "bzip2"},
                                    {"\3757zXZ", "xz"},
                                    {"\x28\xb5\x2f\xfd", "zstd"}})
    if (archive.starts_with(magic) && find_on_path(name)) return Program{{name}};
  return std::nullopt;
}

class SpellingSearch {
 public:
  SpellingSearch(const Compressor& built, std::vector<Program> programs, const fs::path& sample)
      : built_(built), programs_(std::move(programs)), sample_(read_file(sample)) {
    programs_.resize(std::min(programs_.size(), max_programs));
    std::ranges::stable_sort(programs_, {}, sounds_like_decoder);
  }

  SpellingsFound run() {
    for (const Program& program : programs_)
      if (try_encoder(program)) break;
    return found_;
  }

 private:
  [[nodiscard]] Invocation invocation_of(const Strings& command) const {
    Compressor compressor = built_;
    compressor.encode = command;
    settle_commands(compressor, "init");
    return encoder_invocation(compressor.encode, compressor);
  }

  [[nodiscard]] Outcome ask(Strings command, const std::string& option) const {
    if (!option.empty()) command.push_back(option);
    return Workspace().run(invocation_of(command), try_limits);
  }

  [[nodiscard]] std::string help_of(const Program& program) const {
    std::string help;
    for (const char* option : {"--help", "-h", ""}) {
      const std::string answer = ask(program.command, option).log;
      if (valid_utf8(answer) == answer && answer.size() > help.size()) help = answer;
    }
    return help;
  }

  [[nodiscard]] Strings version_command(const Program& program) const {
    for (const char* option : {"--version", "-V"}) {
      const Outcome answer = ask(program.command, option);
      const std::string line = split(trim(answer.log), '\n')[0];
      if (answer.status != Status::ok || line.find_first_of("0123456789") == std::string::npos ||
          printable(line) != line || program.command[0].find('=') != std::string::npos)
        continue;
      Strings command = program.command;
      command.emplace_back(option);
      return command;
    }
    return {};
  }

  bool count(const Attempt& attempt) {
    ++found_.tries;
    timeouts_ += attempt.outcome.status == Status::timeout;
    return attempt.ok();
  }

  bool try_encoder(const Program& program) {
    const std::string help = help_of(program);
    if (found_.help.empty()) found_.help = help;
    std::set<std::string> archives;
    for (const Spelling& spelling : spellings_of(encode_verbs, help)) {
      if (timeouts_ >= max_timeouts || archives.size() >= max_archives) break;
      Compressor candidate;
      candidate.encode = spelling.after(program.command);
      Runnable encoder{invocation_of(candidate.encode)};
      if (shapes[spelling.shape].picks_output) encoder.output = "*";
      const Attempt attempt =
          encode_once(encoder, [&](File& input) { input.write(sample_); }, {try_limits});
      if (!count(attempt)) continue;
      const std::string archive = read_file(attempt.product);
      const bool is_help =
          contains(help, archive) || contains(lower_case(archive.substr(0, 300)), "usage:");
      if (is_help || archive == sample_ || !archives.insert(archive).second) continue;
      if (encoder.output) {
        const std::string name = attempt.product.filename();
        const std::string suffix = name.substr(std::min(name.find('.'), name.size()));
        candidate.encode_output = name == "input" + suffix ? "*" + suffix : name;
        if (!suffix.empty()) candidate.archive_name = "archive" + suffix;
      }
      if (found_.half_working.empty()) found_.half_working = candidate.encode;
      if (!try_decoders(program, help, spelling, attempt.product, candidate)) continue;
      force_if_needed(program, candidate);
      candidate.version = version_command(program);
      found_.working = candidate;
      found_.help = help;
      return true;
    }
    return false;
  }

  // Some programs fail on data that they cannot make smaller, unless they are given -f.
  void force_if_needed(const Program& program, Compressor& candidate) {
    const auto encodes = [&](const Strings& command) {
      const Runnable encoder{invocation_of(command), {}, candidate.encode_output};
      return count(encode_once(encoder, [](File& input) { input.write("x"); }, {try_limits}));
    };
    Strings forced = candidate.encode;
    forced.insert(forced.begin() + ptrdiff_t(program.command.size()), "-f");
    if (!encodes(candidate.encode) && encodes(forced)) candidate.encode = forced;
  }

  bool decodes(Runnable decoder, bool picks_output, const fs::path& archive,
               Compressor& candidate) {
    decoder.input_name = candidate.archive_name;
    if (picks_output) decoder.output = "*";
    const auto judge = [&](const Attempt& attempt) -> std::optional<std::string> {
      if (read_file(attempt.product) == sample_) return std::nullopt;
      return "the output differs";
    };
    const Attempt attempt = decode_once(decoder, archive, sample_.size(), judge, {try_limits});
    if (!count(attempt)) return false;
    if (picks_output) candidate.decode_output = attempt.product.filename();
    return true;
  }

  bool extracts_itself(const fs::path& archive, Compressor& candidate) {
    if (!is_elf(archive) && !read_file(archive).starts_with("#!")) return false;
    Runnable itself{invocation_of({"/bin/sh", "-c", "./\"$0\"", "{input}"})};
    itself.self_extracting = true;
    candidate.self_extracting =
        decodes(itself, false, archive, candidate) || decodes(itself, true, archive, candidate);
    return candidate.self_extracting;
  }

  bool try_decoders(const Program& encoder, const std::string& help, const Spelling& encoding,
                    const fs::path& archive, Compressor& candidate) {
    if (extracts_itself(archive, candidate)) return true;
    std::vector<Program> decoders;
    std::ranges::copy_if(programs_, std::back_inserter(decoders), sounds_like_decoder);
    if (!sounds_like_decoder(encoder)) decoders.push_back(encoder);
    for (const Program& other : programs_)
      if (!sounds_like_decoder(other) && other.command != encoder.command)
        decoders.push_back(other);
    if (const auto standard = standard_decoder(read_file(archive))) decoders.push_back(*standard);

    for (const Program& decoder : decoders) {
      const bool same = decoder.command == encoder.command;
      Strings verbs = decode_verbs;
      // A program that only decodes may take any word, and is best given none.
      if (!same) std::rotate(verbs.begin(), verbs.end() - 1, verbs.end());
      for (const Spelling& spelling :
           spellings_of(verbs, same ? help : help_of(decoder), encoding.shape)) {
        if (timeouts_ >= max_timeouts) return false;
        const Strings command = spelling.after(decoder.command);
        if (!decodes({invocation_of(command)}, shapes[spelling.shape].picks_output, archive,
                     candidate))
          continue;
        candidate.decode = command;
        found_.decoder = decoder;
        return true;
      }
    }
    return false;
  }

  const Compressor& built_;
  std::vector<Program> programs_;
  std::string sample_;
  int timeouts_ = 0;
  SpellingsFound found_;
};

}  // namespace

SpellingsFound try_spellings(const Compressor& built, const std::vector<Program>& programs,
                             const fs::path& sample) {
  return SpellingSearch(built, programs, sample).run();
}

std::string spellings_tried() {
  const auto listed = [](Strings verbs) {
    std::erase(verbs, "");
    return "nothing, " + join(verbs, ", ");
  };
  return fmt::format(
      "  to encode: {}\n  to decode: {}\n"
      "  each before: IN OUT; nothing, as a filter; IN alone; IN -o OUT; -o OUT IN; -i IN -o OUT; "
      "OUT IN\n",
      listed(encode_verbs), listed(decode_verbs));
}

}  // namespace packscore
