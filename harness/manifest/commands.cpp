#include "harness/manifest/commands.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <climits>

#include "harness/base/error.hpp"

namespace packscore {
namespace {

bool is_assignment(const std::string& word) {
  const auto end = std::ranges::find_if(
      word, [](char letter) { return !std::isalnum(uint8_t(letter)) && letter != '_'; });
  return end != word.begin() && end != word.end() && *end == '=' && !std::isdigit(uint8_t(word[0]));
}

Variables take_assignments(Strings& command) {
  Variables variables;
  while (command.size() > 1 && is_assignment(command[0])) {
    const size_t equals = command[0].find('=');
    variables[command[0].substr(0, equals)] = command[0].substr(equals + 1);
    command.erase(command.begin());
  }
  return variables;
}

void check_first_word(const Strings& command, const Compressor& compressor,
                      const std::string& place) {
  if (command.empty()) return;
  const std::string& program = command[0];
  if (program.empty() || program.size() >= PATH_MAX)
    throw UsageError(place + ": the first word must be a program's name or path");
  const bool has_arguments = contains(program, " -") || contains(program, " {");
  if (!has_arguments || is_file(compressor.folder / program)) return;
  Strings words = split(program, ' ');
  std::erase(words, "");
  throw UsageError(
      fmt::format(R"({}: "{}" is taken as one program's name; split the words, as in ["{}"])",
                  place, printable(program), printable(join(words, R"(", ")"))));
}

void check_file_name(const std::optional<std::string>& name, bool in_folders,
                     const std::string& place) {
  if (!name) return;
  const bool plain = !name->empty() && name->size() <= NAME_MAX && *name != "." &&
                     stays_inside(*name) && !contains(*name, {"\0", 1});
  if (!plain || (!in_folders && contains(*name, "/")))
    throw UsageError(place + " must be a file's name in the command's working folder");
  if (contains(*name, "{input}") || contains(*name, "{output}"))
    throw UsageError(place +
                     R"( takes no {input} or {output}; write * for any text, as in "*.lz")");
}

}  // namespace

void settle_commands(Compressor& compressor, const std::string& origin) {
  check_file_name(compressor.encode_output, true, origin + ": encode_output");
  check_file_name(compressor.decode_output, true, origin + ": decode_output");
  check_file_name(compressor.archive_name, false, origin + ": archive_name");
  if (compressor.self_extracting && !compressor.decode.empty())
    throw UsageError(origin + ": a self-extracting archive is its own decoder, so give no decode");
  if (compressor.self_extracting)
    compressor.decode = {"./" + compressor.archive_name.value_or("archive")};
  if (compressor.decode.empty()) compressor.decode = {"./decode", "{input}", "{output}"};

  Variables encoder = take_assignments(compressor.encode);
  Variables decoder = take_assignments(compressor.decode);
  if (!encoder.empty() || !decoder.empty()) {
    encoder.insert(compressor.environment.begin(), compressor.environment.end());
    decoder.insert(compressor.environment.begin(), compressor.environment.end());
    compressor.encode_environment = encoder;
    compressor.environment = decoder;
  }
  check_first_word(compressor.encode, compressor, origin + ": encode");
  check_first_word(compressor.decode, compressor, origin + ": decode");
  check_first_word(compressor.inspect, compressor, origin + ": inspect");
  check_first_word(compressor.version, compressor, origin + ": version");
  for (std::vector<Strings>* steps : {&compressor.build, &compressor.decoder.build})
    for (Strings& step : *steps) {
      if (is_assignment(step[0])) step.insert(step.begin(), "env");
      check_first_word(step, compressor, origin + ": build");
    }
}

std::string name_of_command(const Strings& command) {
  const fs::path program = command[0];
  if (!is_interpreter(program)) return program.filename();
  for (auto word = command.begin() + 1; word != command.end(); ++word) {
    if (*word == "-c" || *word == "-e") break;  // the script's text follows
    const bool is_value = contains(" -cp -classpath --class-path -I -X -W ", " " + word[-1] + " ");
    if (is_value || word->empty() || contains("-{0123456789", word->substr(0, 1)) ||
        is_assignment(*word))
      continue;
    if (is_interpreter(*word)) return name_of_command({word, command.end()});
    const fs::path script = (fs::path(*word) / "").parent_path();
    const bool is_class = program.filename() == "java" && word[-1] != "-jar" &&
                          script.extension() != ".java" && script.has_extension();
    return is_class ? script.extension().string().substr(1) : script.stem().string();
  }
  return program.filename();
}

bool is_interpreter(const fs::path& program) {
  constexpr std::string_view names =
      " sh bash dash zsh ksh fish busybox python pypy perl ruby node nodejs deno bun php lua luajit"
      " tclsh awk gawk mawk java mono dotnet julia Rscript guile wine wasmtime qemu env nice"
      " timeout time xargs taskset stdbuf nohup setsid setarch flock ionice chrt numactl make tar"
      " uv ld ";
  std::error_code error;
  return std::ranges::any_of(
      std::array{program, fs::weakly_canonical(program, error)}, [&](const fs::path& path) {
        const std::string name = path.filename();
        const bool versioned =
            !contains(name, "-") || name.starts_with("qemu-") || name.starts_with("ld-");
        const std::string stem = name.substr(0, name.find_first_of("0123456789.-"));
        return versioned && contains(names, " " + stem + " ") && !name.ends_with(".sh") &&
               !name.ends_with(".py");
      });
}

}  // namespace packscore
