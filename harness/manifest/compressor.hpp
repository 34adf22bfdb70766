// A compressor as its manifest describes it, with one preset chosen. docs/compressors.md has the
// keys.
#pragma once

#include <map>
#include <optional>

#include "harness/base/files.hpp"
#include "harness/base/shell.hpp"

namespace packscore {

// A manifest's request to squeeze its decoder's source. docs/packer.md explains the keys.
struct PackSpec {
  Strings keep;                         // names to leave as they are
  Strings messages;                     // functions whose strings a preset's package leaves out
  std::map<std::string, Strings> omit;  // for each preset, the constants that become false
  bool operator==(const PackSpec&) const = default;
};

struct DecoderSpec {
  std::optional<std::string> source;  // a C or C++ file: the first, where there is a list
  Strings more_sources;
  Strings include;
  Strings flags;
  std::optional<PackSpec> pack;
  std::optional<Strings> files;
  Strings tree;        // files and folders of source, kept in their shape
  bool strip = false;  // the tree's C and C++ files lose their comments
  std::vector<Strings> build;
  std::optional<std::string> needs;  // something too large to count, such as libtorch
  bool operator==(const DecoderSpec&) const = default;
};

struct Compressor {
  std::string name;
  std::string preset = "default";
  std::string description;
  std::optional<std::string> package;  // the Debian package that holds the program
  fs::path folder;                     // where relative paths start
  std::optional<fs::path> manifest;    // the file, which is no source of its own compressor
  Strings options;                     // the preset's arguments, already placed in the commands
  Strings encode;
  Strings decode;
  // Where a command picks its own output: that file's name in its working folder, in which "*"
  // stands for any text.
  std::optional<std::string> encode_output;
  std::optional<std::string> decode_output;
  std::optional<std::string> archive_name;  // the name under which the decoder gets the archive
  bool self_extracting = false;             // the archive is the decoder, so `decode` is unused
  Strings inspect;
  Strings version;
  Strings search_path;
  Variables environment;
  std::optional<Variables> encode_environment;  // the encoder's, where they are not the same
  bool gpu = false;
  Strings sources;
  std::vector<Strings> build;
  DecoderSpec decoder;
  // Set by a build, whose result `folder` then is.
  std::optional<fs::path> source_folder;
  Strings build_tools;  // with their versions

  bool operator==(const Compressor&) const = default;
  // The commands as a ledger records them: after a NAME=value for each of their variables.
  [[nodiscard]] Strings encode_line() const;
  [[nodiscard]] Strings decode_line() const;
  [[nodiscard]] std::string label() const { return name + ":" + preset; }
};

// The shipped manifests.
Strings compressor_names();
// Presets, and sweeps as "level=1..9", with the one used by default first.
Strings preset_names(const std::string& name);

// SPEC is a name or a manifest's path, with an optional ":preset", ":sweep", ":sweep=7" or
// ":sweep=1..5". A sweep gives several compressors. Throws a UsageError.
// With `bare`, the keys under the manifest's "bare" take the place of its own, if it has any.
std::vector<Compressor> resolve_spec(const std::string& spec, const fs::path& folder = ".",
                                     bool bare = false);
// A shipped compressor with arguments of the caller's own in place of a preset's.
Compressor with_options(const std::string& name, const std::string& preset, const Strings& options);

}  // namespace packscore
