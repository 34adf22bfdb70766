#include "harness/entry/packers.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>

#include <algorithm>
#include <array>

#include "harness/base/error.hpp"
#include "harness/base/shell.hpp"
#include "harness/package/installed.hpp"
#include "harness/process/tools.hpp"
#include "harness/process/workspace.hpp"

namespace packscore {
namespace {

// A decoder of any use is a thousand times smaller. A zpaq archive holds code, which may not end.
constexpr uint64_t most_unpacked_bytes = 100'000'000;
constexpr Limits packer_limits{
    .timeout_s = 600, .memory_bytes = 2'000'000'000, .disk_bytes = most_unpacked_bytes};

// In its commands, {packed} and {file} are the two files, and {way} each of `ways` in turn.
struct PackingTool {
  std::string name;
  std::string suffix;
  Strings programs;  // the first that is installed serves
  std::string debian_package;
  std::string pack;
  Strings ways;
  std::string unpack;
  bool filter = false;  // it writes to stdout, and keeps no name
};

const PackingTool& packer_named(const std::string& name) {
  // No date or mode is stored. zpaq's streaming format spares the 1 KB index of its usual one.
  static const std::array packers{
      PackingTool{"zip", "zip", {"unzip"}, "", "", {}, "-q {packed}"},
      PackingTool{
          "bzip2", "bz2", {"bzip2"}, "bzip2", "{way} -c {file}", {"-9"}, "-dc {packed}", true},
      PackingTool{"7z",
                  "7z",
                  {"7z", "7zz", "7za"},
                  "7zip",
                  "a -t7z -mmt=1 -mtm=off -mhc=off {way} {packed} {file}",
                  {"-m0=PPMd:o=4", "-m0=PPMd:o=6", "-m0=PPMd:o=8", "-m0=PPMd:o=12", "-mx=9"},
                  "x -t7z -y -bso0 -bsp0 {packed}"},
      PackingTool{"zpaq",
                  "zpaq",
                  {"zpaq"},
                  "zpaq",
                  "a {packed} {file} -method {way} -noattributes -threads 1",
                  {"s0.0ci1,1,1m", "s0.0w1i1c256ci1,1,1,1,2am"},
                  "x {packed} -threads 1"}};
  const auto found = std::ranges::find(packers, name, &PackingTool::name);
  require(found != packers.end(), "there is no packer named " + printable(name));
  return *found;
}

std::optional<fs::path> packer_program(const PackingTool& packer) {
  for (const std::string& name : packer.programs)
    if (auto path = find_on_path(name)) return path;
  return std::nullopt;
}

[[noreturn]] void lack_packer(const PackingTool& packer) {
  throw Blocked(
      fmt::format("the decoder's packer, {}, is not installed; install the Debian package {}",
                  packer.name, packer.debian_package));
}

// It runs in the workspace's working folder, and the packed file lies one folder up.
void run_packer(Workspace& workspace, const PackingTool& packer, const fs::path& program,
                const std::string& arguments, const std::string& output) {
  Invocation invocation{split(replace_all(arguments, "{packed}", "../p." + packer.suffix), ' ')};
  invocation.command.insert(invocation.command.begin(), program);
  const fs::path real = real_path(program);
  invocation.view = {Sight::system, {program}};
  if (!is_system_path(real) && real.parent_path().filename() == "bin")
    for (const char* folder : {"bin", "lib", "libexec"})
      if (const fs::path path = real.parent_path().parent_path() / folder; fs::exists(path))
        invocation.view.shown.push_back(path);
  const Outcome outcome = workspace.run(invocation, packer_limits, "", packer.filter ? output : "");
  require(outcome.status == Status::ok, outcome.describe("the packer " + packer.name));
}

std::string pack_one_way(const ZipEntry& file, const PackingTool& packer, const fs::path& program,
                         const std::string& way) {
  Workspace workspace;
  const fs::path path = workspace.path("work/" + file.name);
  write_file(path, file.data);
  constexpr timespec year_2000{946'684'800, 0};
  utimensat(AT_FDCWD, path.c_str(), std::array{year_2000, year_2000}.data(), 0);
  const std::string packed = "p." + packer.suffix;
  run_packer(workspace, packer, program,
             replace_all(replace_all(packer.pack, "{way}", way), "{file}", file.name), packed);
  return read_file(workspace.path(packed));
}

}  // namespace

PackedFile pack_smallest(const ZipEntry& file, const Strings& packers) {
  std::vector<PackedFile> made;
  for (const std::string& name : packers) {
    const PackingTool& packer = packer_named(name);
    if (name == "zip")
      made.push_back({name, make_zip({file})});
    else if (const auto program = packer_program(packer))
      for (const std::string& way : packer.ways)
        made.push_back({name, pack_one_way(file, packer, *program, way)});
  }
  if (made.empty()) lack_packer(packer_named(packers.at(0)));
  return *std::ranges::min_element(made, {},
                                   [](const PackedFile& one) { return one.bytes.size(); });
}

std::string unpack_single(const fs::path& packed, const std::string& packer_name,
                          const std::string& name) {
  const PackingTool& packer = packer_named(packer_name);
  Workspace workspace;
  if (packer.name == "zip") {
    unpack_zip(packed, workspace.path("work"), most_unpacked_bytes);
  } else {
    const auto program = packer_program(packer);
    if (!program) lack_packer(packer);
    fs::copy_file(packed, workspace.path("p." + packer.suffix));
    run_packer(workspace, packer, *program, packer.unpack, "work/" + name);
  }
  const auto path = workspace.product("work/" + name);
  require(path && folder_entries(workspace.path("work")).size() == 1,
          fmt::format("{} must hold just the file {}", packed.filename().string(), name));
  return read_file(*path, most_unpacked_bytes);
}

std::string packed_decoder_name(const std::string& packer) {
  return "decoder." + packer_named(packer).suffix;
}

Strings unpack_lines(const std::string& packer_name, const std::string& packed,
                     const std::string& name) {
  const PackingTool& packer = packer_named(packer_name);
  // Some packers find their file only under their own suffix.
  const std::string copy = packed.ends_with("." + packer.suffix) ? packed : "p." + packer.suffix;
  const std::string line = packer.programs[0] + " " + replace_all(packer.unpack, "{packed}", copy) +
                           (packer.filter ? " > " + name : "");
  if (copy == packed) return {line};
  return {shell_line({"cp", packed, copy}), line, "rm " + copy};
}

}  // namespace packscore
