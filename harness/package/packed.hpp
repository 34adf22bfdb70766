// A packed program: the files that a score counts, and how to build and run them.
#pragma once

#include <optional>

#include "harness/base/shell.hpp"
#include "harness/package/zip.hpp"

namespace packscore {

// How programs are weighed, for the ledger.
constexpr const char* decoder_method =
    "a zip at libdeflate's level 12 of all that the decoder needs in a closed world";
// A package may unpack to this much.
constexpr uint64_t max_package_bytes = uint64_t(4) << 30;
// A file named fixed_folder + "/a/b" in a package appears as /a/b.
constexpr std::string_view fixed_folder = ".root";
// Unless a recipe has a name of its own for it.
constexpr const char* archive_file_name = "archive.bin";

struct Recipe {
  Strings build = {};    // empty if there is nothing to build
  Strings command = {};  // runs beside links to the package's files
  Variables environment = {};
  bool libraries = false;  // its lib folder holds shared libraries
  bool gpu = false;
  std::optional<std::string> input_name = {};  // if it wants its input under a name of its own
  std::optional<std::string> output = {};      // the name that it picks; "*" stands for any text
  bool self_extracting = false;                // its input is the program that `command` runs
  Strings added = {};                          // the files that packscore found it to need
  Strings interpreters = {};  // free ones that it starts, beyond that of its own program
  Strings build_tools = {};   // free ones beyond what every build has
  // Something too large to count. The system is then in view, and the package has no size.
  std::optional<std::string> needs = {};
  Strings library_folders = {};  // under `needs`: where its libraries lie outside the system

  bool operator==(const Recipe&) const = default;
};

struct PackedProgram {
  Recipe recipe;
  std::vector<ZipEntry> files;

  // Null if it has no such file.
  [[nodiscard]] const ZipEntry* find(const std::string& name) const;
  [[nodiscard]] bool was_added(const std::string& name) const;
  // Puts the added files last, by name, so that the zip is the same in whatever order they came.
  // One that is needed under two names, as xz and unxz, is then stored once.
  void sort_added();
};

// With what was added to either. Nothing if they are not the same program apart from that.
std::optional<PackedProgram> united(PackedProgram one, const PackedProgram& other);
// Adds the names that `list` does not have yet.
void add_new(Strings& list, const Strings& names);

// The same for the same files, whatever the recipe.
std::string fingerprint(const std::vector<ZipEntry>& files);
// As `make_zip`, through the cache: deflating a large program takes seconds.
std::string cached_zip(const std::vector<ZipEntry>& files);
// Throws a Failure for a damaged zip, and for one that lacks a file that the recipe lists.
PackedProgram unpack_program(const fs::path& zip, Recipe recipe,
                             uint64_t limit_bytes = max_package_bytes);
void write_entry(const ZipEntry& file, const fs::path& folder);

// What a zip of that size weighs. A self-extractor that needs nothing has no package.
uint64_t package_bytes(const Recipe& recipe, uint64_t zip_bytes);
// All that one would type beside the program and its two files, with spaces between.
uint64_t option_bytes(const Recipe& recipe);
// An added file as people know it: "xz", "liblzma.so.5" or "/usr/share/dict/words".
std::string added_label(const std::string& name);

// Variables that let a program find the added files, when its package lies in `folder`.
Variables package_variables(const Recipe& recipe, const fs::path& folder, bool building);

std::string recipe_text(const Recipe& recipe);
Recipe load_recipe(const fs::path& path);

}  // namespace packscore
