#include "harness/init/manifest_text.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "harness/base/json.hpp"

namespace packscore {
namespace {

std::string json_string(const std::string& text) { return Json(valid_utf8(text)).dump(); }

std::string json_list(Strings words) {
  std::ranges::transform(words, words.begin(), json_string);
  return "[" + join(words, ", ") + "]";
}

std::string json_steps(const std::vector<Strings>& steps) {
  Strings lists(steps.size());
  std::ranges::transform(steps, lists.begin(), json_list);
  return "[" + join(lists, ",\n            ") + "]";
}

class CommentedObject {
 public:
  void add(std::string_view comment, std::string_view key, std::string_view value) {
    const std::string above = comment.empty() ? "" : fmt::format("  // {}\n", comment);
    members_.push_back(
        fmt::format("{}  \"{}\": {}", replace_all(above, "|", "\n  // "), key, value));
  }
  void add_name(std::string_view comment, std::string_view key,
                const std::optional<std::string>& name) {
    if (name) add(comment, key, json_string(*name));
  }
  [[nodiscard]] std::string text() const { return join(members_, ",\n"); }

 private:
  Strings members_;
};

void add_decoder(const DecoderSpec& decoder, CommentedObject& object) {
  const std::string build =
      decoder.build.empty() ? "" : R"(, "build": )" + json_steps(decoder.build);
  if (!decoder.tree.empty())
    object.add(
        "The decoder is counted as these sources, and built from them. Drop what it does not|"
        "need. Without this key, it is counted as the program that was built.",
        "decoder",
        fmt::format(R"({{"tree": {}, "strip": true{}}})", json_list(decoder.tree), build));
  if (!decoder.source) return;
  Strings sources = decoder.more_sources;
  sources.insert(sources.begin(), *decoder.source);
  object.add(
      "The decoder is counted as these sources, stripped, and is built from them as ./decode.",
      "decoder",
      fmt::format(R"({{"source": {}, "include": {}, "flags": {}}})", json_list(sources),
                  json_list(decoder.include), json_list(decoder.flags)));
}

}  // namespace

std::string manifest_text(const Compressor& compressor, bool works, const std::string& help) {
  CommentedObject object;
  object.add("", "name", json_string(compressor.name));
  if (!compressor.folder.empty())
    object.add("Where the paths below start.", "folder", json_string(compressor.folder));
  if (!compressor.build.empty()) {
    object.add("The build runs on a copy of these files and folders.", "sources",
               json_list(compressor.sources));
    object.add("", "build", json_steps(compressor.build));
  }
  object.add(
      fmt::format(
          "{}|A command without {{input}} reads stdin, and one without {{output}} writes stdout.",
          works ? "These commands made a round trip on a small sample."
                : "FILL IN the arguments of both commands: no usual spelling made a round trip."),
      "encode", json_list(compressor.encode));
  object.add_name("The encoder picks its own output. * stands for any text.", "encode_output",
                  compressor.encode_output);
  if (compressor.self_extracting)
    object.add("The archive is the decoder.", "self_extracting", "true");
  else
    object.add("", "decode", json_list(compressor.decode));
  object.add_name("The decoder gets the archive under this name.", "archive_name",
                  compressor.archive_name);
  object.add_name("The decoder picks its own output.", "decode_output", compressor.decode_output);
  if (!compressor.version.empty()) object.add("", "version", json_list(compressor.version));
  add_decoder(compressor.decoder, object);

  std::string hints = R"(  // For levels, put "{options}" in "encode", and add a key such as
  //   "presets": {"best": ["-9"], "fast": ["-1"]}
)";
  if (contains(lower_case(help), "thread"))
    hints +=
        "  // Its help speaks of threads. Fix their number, so that all machines get one size.\n";
  if (!works)
    hints +=
        "  // If a command picks its own output, name that file in \"encode_output\" or "
        "\"decode_output\".\n";
  return fmt::format(
      "// Written by `packscore init`. docs/compressors.md explains every key.\n"
      "{{\n{}\n{}}}\n",
      object.text(), hints);
}

}  // namespace packscore
