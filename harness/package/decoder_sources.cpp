#include "harness/package/decoder_sources.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>

#include "harness/base/error.hpp"
#include "harness/package/join_source.hpp"
#include "harness/package/packed.hpp"
#include "harness/package/packer.hpp"
#include "harness/package/program.hpp"
#include "harness/package/source_tree.hpp"

namespace packscore {
namespace {

// Sources are packed from where their author keeps them, unless the build generates them.
fs::path home_of(const Compressor& compressor, const Strings& names) {
  const fs::path home = compressor.source_folder.value_or(compressor.folder);
  const auto is_there = [&](const std::string& name) { return fs::exists(home / name); };
  return std::ranges::all_of(names, is_there) ? home : compressor.folder;
}

// A .c file that is given a C++ standard is meant as C++.
bool compiles_as_c(const fs::path& file, const Strings& flags) {
  const auto is_cpp = [](const std::string& flag) { return contains(flag, "++"); };
  return is_c_source(file) && std::ranges::none_of(flags, is_cpp);
}

Strings flags_for(Strings flags, bool c_language) {
  std::erase_if(flags, [&](const std::string& flag) {
    return flag.starts_with("-std=") && contains(flag, "++") == c_language;
  });
  return flags;
}

// C files come first, and become objects if C++ files are to be linked with them.
std::string compile_script(const Strings& c_files, Strings cpp_files, const Strings& flags,
                           bool uses_maths) {
  const auto line = [&](bool c_language, Strings words, const Strings& more) {
    for (const Strings& part : {more, flags_for(flags, c_language)})
      words.insert(words.end(), part.begin(), part.end());
    return (c_language ? "${CC:-cc} " : "${CXX:-c++} ") + shell_line(words);
  };
  if (cpp_files.empty()) {
    const bool lacks_libm = uses_maths && std::ranges::count(flags, "-lm") == 0;
    return line(true, c_files, {"-o", "decode"}) + (lacks_libm ? " -lm\n" : "\n");
  }
  Strings lines;
  for (const std::string& file : c_files) {
    cpp_files.push_back(fmt::format("{}.o", lines.size()));
    lines.push_back(line(true, {"-c", file}, {"-o", cpp_files.back()}));
  }
  lines.push_back(line(false, cpp_files, {"-o", "decode"}));
  return join(lines, "&&") + "\n";
}

// Adds a file, stripped, and the files that it includes from its own folder or from `folders`.
void gather_with_headers(const fs::path& file, const std::vector<fs::path>& folders,
                         std::map<fs::path, std::string>& texts) {
  if (texts.contains(file)) return;
  const std::string& text = texts[file] = strip_source(read_file(file, max_package_bytes));
  for (const std::string& line : split(text, '\n')) {
    const size_t start = line.find_first_of("\"<");
    if (!line.starts_with("#include") || start == std::string::npos) continue;
    const std::string name =
        line.substr(start + 1, line.find_first_of("\">", start + 1) - start - 1);
    std::vector<fs::path> places = folders;
    if (line[start] == '"') places.insert(places.begin(), file.parent_path());
    const auto place = std::ranges::find_if(
        places, [&](const fs::path& folder) { return is_file(folder / name); });
    if (place != places.end())
      gather_with_headers((*place / name).lexically_normal(), folders, texts);
  }
}

fs::path folder_path(const fs::path& folder) {
  return (folder / "").lexically_normal().parent_path();
}

CompiledSources several_sources(const std::vector<fs::path>& units,
                                const std::vector<fs::path>& folders, Strings flags) {
  std::map<fs::path, std::string> texts;
  for (const fs::path& unit : units) gather_with_headers(unit, folders, texts);
  const auto is_used = [&](const fs::path& folder) {
    return std::ranges::any_of(texts, [&](auto& text) { return is_within(text.first, folder); });
  };
  fs::path root = units[0].parent_path();
  const auto widen = [&](const fs::path& path) {
    while (!is_within(path, root)) root = root.parent_path();
  };
  for (const auto& [path, text] : texts) widen(path);
  for (const fs::path& folder : folders)
    if (is_used(folder)) widen(folder);
  for (const fs::path& folder : folders)
    if (is_used(folder)) flags.push_back("-I" + folder.lexically_relative(root).string());

  CompiledSources sources;
  bool uses_maths = false;
  for (const auto& [path, text] : texts) {
    sources.files.push_back({path.lexically_relative(root), text});
    uses_maths |= contains(text, "math.h>");
  }
  Strings c_files;
  Strings cpp_files;
  for (const fs::path& unit : units)
    if (!is_header(unit))
      (is_c_source(unit) ? c_files : cpp_files).push_back(unit.lexically_relative(root));
  sources.script = compile_script(c_files, cpp_files, flags, uses_maths);
  return sources;
}

// Whether the decoder's commands are written to run inside its one tree, which they never name.
bool runs_inside(const Compressor& compressor, const fs::path& tree, const fs::path& home) {
  const DecoderSpec& decoder = compressor.decoder;
  if (decoder.tree.size() > 1 || decoder.files || !fs::is_directory(tree)) return false;
  std::vector<Strings> commands = decoder.build;
  commands.push_back(compressor.decode);
  const std::string name = tree.filename();
  bool finds_files_inside = !decoder.build.empty() || is_file(tree / compressor.decode[0]);
  for (const Strings& command : commands) {
    const auto names_tree = [&](const std::string& word) {
      const std::string spaced = " " + replace_all(replace_all(word, "/", " /"), "=", " ") + " ";
      return contains(spaced, " " + name + " ") || contains(spaced, " /" + name + " /");
    };
    const bool is_built_program = command[0] == "./" + name;
    if (std::any_of(command.begin() + is_built_program, command.end(), names_tree) ||
        std::ranges::count(command, decoder.tree[0]) > 0 || !named_files(command, home).empty())
      return false;
    finds_files_inside |= !named_files(command, tree).empty();
  }
  return finds_files_inside && (is_file(tree / "Makefile") || !is_file(home / "Makefile"));
}

}  // namespace

CompiledSources compiled_sources(const Compressor& compressor) {
  const DecoderSpec& decoder = compressor.decoder;
  Strings names = decoder.more_sources;
  names.insert(names.begin(), *decoder.source);
  const fs::path home = home_of(compressor, names);
  std::vector<fs::path> units;
  for (const std::string& name : names) {
    if (!fs::exists(home / name))
      throw Blocked(fmt::format("the decoder's source {} is missing", name));
    for (const TreeFile& file : source_tree({name}, home))
      if (file.named || is_c_source(file.path) || is_cpp_source(file.path))
        if (std::ranges::count(units, file.path) == 0) units.push_back(file.path);
  }
  if (units.empty()) throw Blocked(fmt::format("{} holds no C or C++ file", names[0]));
  std::vector<fs::path> folders;
  for (const std::string& folder : decoder.include) folders.push_back(folder_path(home / folder));
  if (decoder.pack && (units.size() > 1 || compiles_as_c(units[0], decoder.flags)))
    throw UsageError(compressor.name + ": decoder.pack needs a decoder of one C++ source file");
  if (units.size() > 1) return several_sources(units, folders, decoder.flags);

  const std::string text = packed_source(join_source(units[0], folders), compressor);
  if (compiles_as_c(units[0], decoder.flags))
    return {{{"decode.c", text}},
            compile_script({"decode.c"}, {}, decoder.flags, contains(text, "math.h>"))};
  return {{{"decode.cpp", text}}, compile_script({}, {"decode.cpp"}, decoder.flags, false)};
}

PlacedTree placed_tree(const Compressor& compressor) {
  const DecoderSpec& decoder = compressor.decoder;
  const fs::path home = home_of(compressor, decoder.tree);
  PlacedTree placed{{}, decoder.build, compressor.decode};
  for (const std::string& name : decoder.tree) {
    const fs::path tree = folder_path(home / name);
    fs::path root = is_within(tree, home) ? home : tree.parent_path();
    if (runs_inside(compressor, tree, home)) root = tree;
    for (const TreeFile& file : source_tree({name}, home)) {
      if ((file.product && !file.named) || file.path == compressor.manifest) continue;
      std::string text = read_file(file.path, max_package_bytes);
      if (decoder.strip &&
          (is_c_source(file.path) || is_cpp_source(file.path) || is_header(file.path)))
        text = strip_source(text);
      placed.files[file.path] = {file.path.lexically_relative(root), std::move(text),
                                 access(file.path.c_str(), X_OK) == 0};
    }
    if (is_within(tree, home)) continue;
    // A tree from elsewhere lies in the package under its own name.
    const auto rename = [&](Strings& command) {
      for (std::string& word : command)
        word =
            replace_all(word, folder_path(name).string(), tree.lexically_relative(root).string());
    };
    std::ranges::for_each(placed.build, rename);
    rename(placed.decode);
  }
  return placed;
}

}  // namespace packscore
