// What works on this machine, and the remedy for what does not.
#include <fmt/format.h>

#include "harness/base/cgroup.hpp"
#include "harness/base/places.hpp"
#include "harness/base/units.hpp"
#include "harness/cli/command.hpp"
#include "harness/package/build.hpp"
#include "harness/package/free.hpp"
#include "harness/package/program.hpp"
#include "harness/process/instructions.hpp"
#include "harness/process/sandbox.hpp"
#include "harness/process/tools.hpp"

namespace packscore::doctor_command {
namespace {

// A `note` is something that only some uses need. A `fault` stops or weakens every run.
enum class Health { ok, note, fault };

struct Diagnosis {
  Health health;
  std::string state;
  std::string remedy = {};
};

Diagnosis isolation() {
  if (sandbox_fault())
    return {Health::fault, "none: " + *sandbox_fault(),
            "install the package bubblewrap and allow user namespaces, or use a kernel with "
            "Landlock (5.13 or later)"};
  if (!bubblewrap_fault()) return {Health::ok, isolation_name()};
  return {Health::ok, fmt::format("{} ({})", isolation_name(), *bubblewrap_fault())};
}

Diagnosis compiler() {
  const std::string remedy = "install the package g++, or set CXX to GCC 11, clang 14 or later";
  Strings command = cxx_compiler();
  if (command.empty())
    return {Health::fault, "none, so decoders cannot be built from source", remedy};
  const TempFolder folder;
  write_file(folder.path() / "probe.cpp", "#include <span>\nint main() { std::span<int> none; }\n");
  command.insert(command.end(),
                 {"-std=c++20", folder.path() / "probe.cpp", "-o", folder.path() / "probe"});
  if (run_tool(command).status != 0)
    return {Health::fault, command[0] + " cannot build a C++20 program", remedy};
  return {Health::ok, compiler_version().value_or(command[0])};
}

Diagnosis peers() {
  Strings found, missing, packages;
  for (const std::string& name : compressor_names()) {
    const Compressor compressor = resolve_spec(name)[0];
    if (compressor.encode[0].starts_with("{bin}")) continue;
    try {
      locate_program(compressor.encode[0], compressor);
      found.push_back(name);
    } catch (const Blocked&) {
      missing.push_back(name);
      packages.push_back(compressor.package.value_or(name));
    }
  }
  const std::string state = found.empty() ? "none" : join(found, " ");
  if (missing.empty()) return {Health::ok, state};
  return {Health::note, fmt::format("{}; missing: {}", state, join(missing, " ")),
          "apt install " + join(packages, " ")};
}

Diagnosis store() {
  if (can_write_in(corpus_store())) return {Health::ok, corpus_store()};
  return {Health::note, corpus_store().string() + " cannot be written, so no corpus can be added",
          "set PACKSCORE_CORPORA to another folder"};
}

Diagnosis cache() {
  std::error_code error;
  fs::create_directories(cache_folder(), error);
  const auto fault = error ? "cannot be made" : work_folder_fault(cache_folder());
  if (!fault) return {Health::ok, cache_folder()};
  return {Health::note,
          fmt::format("{} {}, so every run builds anew", cache_folder().string(), *fault),
          "set PACKSCORE_CACHE to another folder"};
}

Diagnosis scratch() {
  return {Health::ok, fmt::format("{}, with {} free", scratch_folder().string(),
                                  format_memory(fs::space(scratch_folder()).available))};
}

Diagnosis downloads() {
  if (const auto curl = find_on_path("curl")) return {Health::ok, *curl};
  return {Health::note, "curl is not on PATH, and `corpus fetch` needs it", "apt install curl"};
}

Diagnosis counter() { return {Health::ok, choose_counter({})}; }

Diagnosis cores() {
  const auto share = read_group_limits().cores;
  if (!share || *share > usable_cores()) return {Health::ok, std::to_string(usable_cores())};
  return {Health::note,
          fmt::format("{}, by a container's limit of {:g}, at which it pauses programs",
                      usable_cores(), *share),
          "for steady times, give `run` the option --cores, or raise the limit"};
}

Diagnosis memory() {
  // Compiling PAC's decoder takes about half of this.
  constexpr uint64_t ample_bytes = uint64_t(1) << 30;
  const uint64_t bytes = usable_memory_bytes();
  const bool limited = read_group_limits().memory_bytes == bytes;
  const std::string state = format_memory(bytes) + (limited ? ", by a container's limit" : "");
  if (bytes >= ample_bytes) return {Health::ok, state};
  return {Health::note, state, "allow 1 GiB or more, or builds and large files may fail"};
}

struct Topic {
  const char* name;
  Diagnosis (*examine)();
  Health if_it_throws;
};

int doctor() {
  constexpr Topic topics[] = {
      {"isolation", isolation, Health::fault}, {"compiler", compiler, Health::fault},
      {"peers", peers, Health::note},          {"store", store, Health::note},
      {"cache", cache, Health::note},          {"scratch", scratch, Health::fault},
      {"downloads", downloads, Health::note},  {"instructions", counter, Health::note},
      {"cores", cores, Health::note},          {"memory", memory, Health::note}};
  constexpr const char* marks[] = {"ok", "note", "FAULT"};
  bool blocked = false;
  for (const Topic& topic : topics) {
    Diagnosis found{topic.if_it_throws, ""};
    try {
      found = topic.examine();
    } catch (const std::runtime_error& error) {
      found.state = error.what();  // it names the next step itself
    }
    fmt::print("{:13} {:6} {}\n", topic.name, marks[int(found.health)], printable(found.state));
    if (!found.remedy.empty()) fmt::print("{:20} Remedy: {}\n", "", found.remedy);
    blocked |= found.health == Health::fault;
  }
  return blocked ? exit_blocked : exit_ok;
}

const Registration command(
    {"doctor", "Show what works on this machine, and the remedy for what does not", {}, doctor});

}  // namespace
}  // namespace packscore::doctor_command
