#include "harness/entry/steps.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "harness/base/shell.hpp"
#include "harness/entry/own_main.hpp"
#include "harness/entry/packers.hpp"

namespace packscore {
namespace {

void add_lines(Strings& lines, const Strings& more) {
  lines.insert(lines.end(), more.begin(), more.end());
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

// The command, with its two files as arguments or as streams. `output` may be empty.
std::string command_line(const Recipe& program, const std::string& input,
                         const std::string& output) {
  Strings words;
  const std::string all = join(program.command, " ");
  for (const std::string& word : program.command)
    words.push_back(replace_all(replace_all(word, "{input}", input), "{output}", output));
  const bool takes_input = contains(all, "{input}") || program.self_extracting;
  const bool names_output = contains(all, "{output}") || output.empty() || program.output;
  return variable_words(program, false) + shell_line(words) +
         (takes_input ? "" : " < " + shell_line({input})) + (names_output ? "" : " > " + output);
}

// Runs the program on a copy of `source` with the name, mode and date that it had on trial, since
// an archiver may store them.
Strings conversion_lines(const Recipe& program, const std::string& source,
                         const std::string& usual_name, const std::string& output) {
  const std::string name = program.input_name.value_or(usual_name);
  const std::string word = shell_line({"./" + name});
  Strings lines{fmt::format("cp {0} {1} && chmod {2} {1} && TZ=UTC touch -t 200001010000 {1}",
                            shell_line({source}), word, program.self_extracting ? 700 : 600)};
  const bool pattern = program.output && contains(*program.output, "*");
  // A pattern must not match the files that were there already.
  if (pattern) lines.emplace_back("find . -type f > ../before");
  lines.push_back(command_line(program, name, output));
  if (pattern) {
    std::string path = "./" + *program.output;
    for (const char* plain : {"\\", "?", "["})
      path = replace_all(path, plain, std::string("\\") + plain);
    lines.push_back(fmt::format(R"sh(mv "$(find . -type f -path {} | grep -vxFf ../before)" {})sh",
                                shell_line({path}), output));
  } else if (program.output) {
    lines.push_back(shell_line({"mv", "./" + *program.output, output}));
  }
  return lines;
}

Strings unpack_steps(const std::string& place, const std::string& packer, const std::string& file) {
  if (place.empty()) return {};
  if (place.ends_with('/')) return {fmt::format("cp -R ../{}. .", place)};
  return unpack_lines(packer, "../" + place, file);
}

}  // namespace

EntryPlaces places_in_zip(const Entry& entry) {
  const Sheet& sheet = entry.sheet;
  EntryPlaces places{packed_decoder_name(sheet.packer), sheet.encoder ? compressor_name : "", {}};
  const auto packed = std::ranges::find(sheet.files, places.decoder, &ListedFile::name);
  if (package_bytes(sheet.decoder, packed->digest.bytes) == 0) places.decoder.clear();
  for (const std::string& name : data_files(entry))
    places.data.push_back(std::string(data_prefix) + name);
  return places;
}

std::string restored_as(const Entry& entry, size_t index) {
  const Sheet& sheet = entry.sheet;
  if (entry.rules.self_contained_main && sheet.decoder.output) return "-";
  const Strings& order = sheet.solid_order;
  if (!order.empty()) index = std::ranges::find(order, sheet.originals[index].name) - order.begin();
  return restored_name(index, sheet.solid);
}

Strings decode_steps(const Entry& entry, const EntryPlaces& places) {
  const Recipe& decoder = entry.sheet.decoder;
  const bool own_main = entry.rules.self_contained_main;
  Strings steps{"mkdir decoder", "cd decoder"};
  add_lines(steps, unpack_steps(places.decoder, entry.sheet.packer, own_main_file(decoder)));
  if (own_main && own_main_file(decoder) == "decode") steps.emplace_back("chmod +x decode");
  if (!decoder.build.empty())
    steps.push_back(variable_words(decoder, true) + shell_line(decoder.build));
  const Strings names = data_files(entry);
  for (size_t i = 0; i < names.size(); ++i) {
    const std::string source = "../" + places.data[i];
    if (own_main)
      add_lines(steps, {shell_line({"cp", source, "."}), command_line(decoder, names[i], "")});
    else
      add_lines(steps, conversion_lines(decoder, source, archive_file_name, restored_as(entry, i)));
  }
  if (names.empty())
    steps.push_back(shell_line({decoder.command.begin(), decoder.command.end() - 1}));
  // Where the decoder names its files, no hash may be left without one.
  steps.push_back(fmt::format(
      fmt::runtime(
          own_main && decoder.output
              ? R"sh(test -z "$(cut -c1-40 ../{} | grep -vxF "$(sha1sum ./* | cut -c1-40)")")sh"
              : "sha1sum -c ../{}"),
      hashes_name));
  return steps;
}

Strings encode_steps(const Entry& entry, const EntryPlaces& places) {
  const Recipe& encoder = *entry.sheet.encoder;
  Strings steps{"mkdir ../compressor", "cd ../compressor"};
  add_lines(steps, unpack_steps(places.compressor, "zip", ""));
  if (!encoder.build.empty())
    steps.push_back(variable_words(encoder, true) + shell_line(encoder.build));
  for (size_t i = 0; i < places.data.size(); ++i) {
    add_lines(steps,
              conversion_lines(encoder, "../decoder/" + restored_as(entry, i), "input", "again"));
    steps.push_back(shell_line({"cmp", "again", "../" + places.data[i]}));
    steps.emplace_back("rm again");
  }
  return steps;
}

}  // namespace packscore
