// A compressor's own build: which files go into it, and when the cache may stand in for it.
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <utility>

#include "harness/base/hash.hpp"
#include "harness/package/build.hpp"
#include "harness/package/build_tools.hpp"
#include "harness/package/clean_build.hpp"
#include "harness/package/program.hpp"
#include "harness/process/tools.hpp"

namespace packscore {
namespace {

// The sources, and the other files that the commands will look for beside what is built.
std::vector<TreeFile> files_to_build(const Compressor& compressor) {
  Strings wanted = compressor.decoder.files.value_or(Strings());
  for (const Strings& command : {compressor.encode, compressor.decode})
    for (const NamedFile& file : named_files(command, compressor.folder))
      wanted.push_back(file.text);
  std::erase_if(wanted, [&](const std::string& name) {
    return !stays_inside(name) || !fs::exists(compressor.folder / name);
  });

  std::vector<TreeFile> files = source_tree(compressor.sources, compressor.folder);
  std::erase_if(files, [&](const TreeFile& file) { return file.path == compressor.manifest; });
  for (TreeFile& file : source_tree(wanted, compressor.folder)) {
    auto known = std::ranges::find(files, file.path, &TreeFile::path);
    if (known == files.end()) known = files.insert(known, {file.path, file.product, false});
    // A jar that a command runs is likely the build's own.
    known->product |= file.path.extension() == ".jar";
  }
  for (const TreeFile& file : files)
    if (!is_within(file.path, compressor.folder))
      throw UsageError(fmt::format(
          R"({}: the source {} lies outside the manifest's folder; set "folder" to one that holds )"
          "all the sources",
          compressor.name, file.path.string()));
  return files;
}

// Changes whenever a file of the machine does, even if its date is then put back.
std::string file_stamp(const std::string& path) {
  struct stat status {};
  stat(path.c_str(), &status);
  return fmt::format("{} {} {} {}.{}", path, status.st_ino, status.st_size, status.st_ctim.tv_sec,
                     status.st_ctim.tv_nsec);
}

// All that is known of a build before it runs.
std::string sources_key(const Compressor& compressor, const std::vector<TreeFile>& files) {
  Strings key{"compressor from clean sources"};
  // A product that a command calls is judged more strictly than others.
  if (std::ranges::any_of(files, &TreeFile::product))
    key.insert(key.end(), {compressor.encode[0], compressor.decode[0]});
  for (const Strings& step : compressor.build) {
    const Invocation invocation = build_invocation(step, compressor);
    key.push_back(shell_line(invocation.command));
    for (const auto& [name, value] : invocation.variables)
      key.push_back(fmt::format("{}={}", name, value));
    if (const auto rustup = invocation.variables.find("RUSTUP_HOME");
        rustup != invocation.variables.end())
      key.push_back(file_stamp(rustup->second + "/settings.toml"));
  }
  for (const fs::path& tool : tools_at_hand(compressor)) key.push_back(file_stamp(tool));
  for (const TreeFile& file : files)
    key.push_back(fmt::format("{} {} {} {}", hash_file(file.path).sha256, file.named,
                              access(file.path.c_str(), X_OK) == 0,
                              file.path.lexically_relative(compressor.folder).string()));
  return join(key, "\n");
}

// `used` has a line for each file of the machine that the last such build used.
std::string whole_key(std::string key, const std::string& used) {
  for (const std::string& path : split(used, '\n')) key += "\n" + file_stamp(path);
  return key;
}

fs::path build_anew(const Compressor& compressor, const std::vector<TreeFile>& files,
                    const std::string& key, const fs::path& used_list) {
  fmt::print(stderr, "Building {}\n", printable(compressor.name));
  FinishedBuild build = build_cleanly(compressor, files);
  std::string used;
  for (const fs::path& path : build.used) used += path.string() + "\n";
  for (fs::path& program : build.programs)
    if (!program.has_parent_path()) program = find_on_path(program).value_or(program);
  std::erase_if(build.programs, [](const fs::path& program) { return program.is_relative(); });
  write_file(cache_entry(whole_key(key, used)) += ".tools",
             join(tool_versions(build.programs, compressor), "\n"));
  fs::path folder = keep_in_cache(*build.workspace, whole_key(key, used));
  write_file(used_list, used);
  return folder;
}

}  // namespace

Compressor build_compressor(Compressor compressor) {
  if (compressor.build.empty()) return compressor;
  const std::vector<TreeFile> files = files_to_build(compressor);
  const std::string key = sources_key(compressor, files);
  const fs::path used_list = cache_entry(key) += ".used";
  fs::path folder = is_file(used_list) ? cache_entry(whole_key(key, read_file(used_list))) : "";
  if (!fs::is_directory(folder)) folder = build_anew(compressor, files, key, used_list);
  if (const fs::path tools = folder.string() + ".tools"; is_file(tools))
    compressor.build_tools = split(read_file(tools), '\n');
  std::erase(compressor.build_tools, "");
  compressor.source_folder = std::exchange(compressor.folder, folder);
  return compressor;
}

}  // namespace packscore
