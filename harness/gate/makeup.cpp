#include "harness/gate/makeup.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <set>

#include "harness/base/error.hpp"
#include "harness/base/places.hpp"
#include "harness/base/units.hpp"
#include "harness/package/build.hpp"
#include "harness/package/elf.hpp"
#include "harness/package/free.hpp"
#include "harness/package/installed.hpp"
#include "harness/package/program.hpp"
#include "harness/package/source_tree.hpp"
#include "harness/process/tools.hpp"
#include "harness/run/kept_packages.hpp"
#include "harness/run/machine.hpp"

namespace packscore {
namespace {

// These hashes only explain a change, and gate nothing, so they can be short.
constexpr size_t part_hash_digits = 12;

std::string text_mark(const Strings& lines) {
  return hash_text(join(lines, "\n")).sha256.substr(0, part_hash_digits);
}

std::string digest_mark(const Digest& digest) {
  return fmt::format("{} bytes with hash {}", group_digits(digest.bytes),
                     digest.sha256.substr(0, part_hash_digits));
}

class MakeupMaker {
 public:
  MakeupMaker(const Compressor& source, const CompressorRecord& record)
      : makeup{record.compressor, record.preset},
        source_(source),
        built_(build_compressor(source)),
        record_(record) {}

  void add_commands() {
    Strings lines{shell_line(record_.encode), shell_line(record_.decode),
                  shell_line(source_.decoder.flags)};
    for (const auto* steps : {&source_.build, &source_.decoder.build})
      for (const Strings& step : *steps) lines.push_back(without_paths(shell_line(step)));
    for (const auto& [name, value] : source_.environment)
      lines.push_back(name + "=" + without_paths(value));
    makeup.own["its commands"] = text_mark(lines);
  }

  // Each file and folder at the top of the sources is one part, which keeps a baseline short.
  void add_sources(const std::set<fs::path>& ignored) {
    std::map<std::string, Strings> lines;
    for (const TreeFile& file : source_tree(source_.sources, source_.folder)) {
      if ((file.product && !file.named) || ignored.contains(file.path)) continue;
      const fs::path name = file.path.lexically_relative(source_.folder);
      lines[name.begin()->string()].push_back(name.string() + hash_file(file.path).sha256);
    }
    for (const auto& [name, hashes] : lines) makeup.own[valid_utf8(name)] = text_mark(hashes);
  }

  void add_programs() {
    for (const Strings* command : {&built_.encode, &built_.decode}) {
      for (const NamedFile& file : named_files(*command, built_.folder))
        add_file(made_or_own(file.path), file.path);
      // A decoder that is not on PATH is in its package.
      if (command == &built_.encode ||
          (!command->empty() && find_on_path(command->front()) && !contains(command->front(), "/")))
        add_program(command->front());
    }
  }

  void add_package(const PackedProgram& package) {
    std::map<std::string, Strings> lines;
    for (const ZipEntry& file : package.files) {
      const std::string key = part_name(file.name);
      if (makeup.system.contains(key) || makeup.own.contains(key) || makeup.built.contains(key))
        continue;
      const std::string mark = digest_mark(hash_text(file.data));
      const fs::path original = built_.folder / file.name;
      if (package.was_added(file.name) && !lies_with_author(added_label(file.name)) &&
          !is_file(original))
        makeup.system[key] = mark;
      else if (was_built(original))
        makeup.built[key] = mark;
      else
        lines[fs::path(file.name).begin()->string()].push_back(file.name + mark);
    }
    for (const auto& [name, marks] : lines) makeup.own.emplace(valid_utf8(name), text_mark(marks));
  }

  void add_tools(const Environment& environment) {
    makeup.system["packscore"] = environment.packscore;
    for (const std::string& tool : built_.build_tools) {
      const size_t colon = tool.find(": ");
      makeup.system[tool.substr(0, colon)] = publishable(tool.substr(colon + 2));
    }
  }

  Makeup makeup;

 private:
  static std::string part_name(const fs::path& file) {
    return valid_utf8(file.filename().string());
  }
  static void add_file(Parts& parts, const fs::path& file) {
    parts[part_name(file)] = digest_mark(hash_file(file));
  }

  [[nodiscard]] bool was_built(const fs::path& file) const {
    return !source_.build.empty() && is_file(file) && is_build_leftover(file);
  }
  Parts& made_or_own(const fs::path& file) { return was_built(file) ? makeup.built : makeup.own; }

  [[nodiscard]] bool lies_with_author(const std::string& name) const {
    return std::ranges::any_of(std::array{source_.folder, built_.folder},
                               [&](const fs::path& folder) {
                                 return is_within(folder / name, folder) && is_file(folder / name);
                               });
  }

  void add_program(const std::string& called) {
    const fs::path program = locate_program(called, built_);
    const bool installed = !is_within(program, built_.folder) &&
                           !is_within(program, bin_folder()) &&
                           (!contains(called, "/") || is_system_path(program));
    add_file(installed ? makeup.system : made_or_own(program), program);
    if (installed && record_.version && called == built_.encode[0])
      makeup.system[part_name(program)].insert(0, *record_.version + ", ");
    for (const LinkedLibrary& library : linked_libraries(program))
      if (!runtime_world().covers(library.path))
        add_file(is_within(library.path, built_.folder) ? made_or_own(library.path) : makeup.system,
                 library.path);
  }

  const Compressor& source_;
  Compressor built_;
  const CompressorRecord& record_;
};

}  // namespace

std::vector<Makeup> makeups_of(const Plan& plan, const Ledger& ledger, const fs::path& run_folder,
                               const Strings& outputs) {
  std::set<fs::path> ignored;
  for (const std::string& output : outputs)
    if (!output.empty()) ignored.insert(fs::weakly_canonical(fs::absolute(output)));
  for (const Dataset& dataset : plan.datasets)
    for (const InputFile& file : dataset.files) ignored.insert(file.path);

  std::vector<Makeup> makeups;
  for (const Compressor& compressor : plan.compressors) {
    const CompressorRecord* record = find_compressor(ledger, compressor.name, compressor.preset);
    if (!record || !record->decoder) continue;  // it could not be built or found
    MakeupMaker maker(compressor, *record);
    maker.add_commands();
    maker.add_sources(ignored);
    maker.add_programs();
    maker.add_package(kept_decoder(*record, run_folder));
    maker.add_tools(ledger.environment);
    makeups.push_back(std::move(maker.makeup));
  }
  std::ranges::sort(makeups, {}, &Makeup::label);
  return makeups;
}

}  // namespace packscore
