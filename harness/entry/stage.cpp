#include "harness/entry/stage.hpp"

#include <fcntl.h>

#include "harness/base/error.hpp"
#include "harness/entry/entry.hpp"
#include "harness/entry/own_main.hpp"
#include "harness/package/build.hpp"
#include "harness/package/program.hpp"
#include "harness/package/zip.hpp"
#include "harness/run/decode.hpp"

namespace packscore {

Stage::Stage(const fs::path& zip, PackedProgram program, std::string role,
             std::vector<fs::path> hidden)
    : program_(std::move(program)), role_(std::move(role)), hidden_(std::move(hidden)) {
  unpack_zip(zip, folder(), max_entry_bytes);
}

void Stage::build() {
  if (program_.build.empty()) return;
  if (!compiler_version() && is_file(folder() / own_main_source))
    throw Blocked("building the " + role_ +
                  " needs a C++ compiler; install the Debian package g++");
  run_build_step(*workspace_, {program_.build, {}, {}, {Sight::system, {}, hidden_}},
                 "building the " + role_);
  checked({});
}

Outcome Stage::run_on_name(const std::optional<std::string>& argument, const Limits& limits) {
  renew();
  Strings command{program_.command.at(0)};
  if (argument) command.push_back(*argument);
  return checked(workspace_->run(invocation(command), limits));
}

Outcome Stage::run_on_file(const fs::path& source, const std::string& input,
                           const std::string& output, const Limits& limits) {
  renew();
  {
    File copy(workspace_->path(input), O_WRONLY | O_CREAT | O_EXCL);
    copy_and_hash(source, copy);
    set_fixed_time(copy);
  }
  return checked(workspace_->run(invocation(program_.command), limits, input, output));
}

std::optional<fs::path> Stage::product(const std::string& name) const {
  return workspace_->product(name);
}

uint64_t Stage::disk_bytes() const {
  uint64_t bytes = 0;
  for (const auto& item : fs::recursive_directory_iterator(
           folder().parent_path(), fs::directory_options::skip_permission_denied))
    if (fs::is_regular_file(item.symlink_status())) bytes += item.file_size();
  return bytes;
}

bool Stage::is_script() const {
  const std::string& called = program_.command.at(0);
  const fs::path program = folder() / called;
  return !called.starts_with("./") || !fs::is_regular_file(fs::symlink_status(program)) ||
         !is_elf(program);
}

// A command can put links in place of the parts of its scratch folder, which the next sandbox
// would follow. So each command gets a new one, and only the program's own folder moves on.
void Stage::renew() {
  auto next = std::make_unique<Workspace>();
  fs::rename(folder(), next->path("work"));
  workspace_ = std::move(next);
}

// The variables are set inside the sandbox. Outside it, LD_PRELOAD would reach bubblewrap itself.
Invocation Stage::invocation(Strings command) const {
  if (const Strings words = variable_words(program_); !words.empty()) {
    command.insert(command.begin(), words.begin(), words.end());
    command.insert(command.begin(), "/usr/bin/env");
  }
  return {command, {}, {}, {Sight::system, {}, hidden_}};
}

Outcome Stage::checked(Outcome outcome) const {
  if (!fs::is_directory(fs::symlink_status(folder())))
    throw Failure("the " + role_ + " removed its own folder");
  fs::permissions(folder(), fs::perms::owner_all);
  return outcome;
}

Strings variable_words(const PackedProgram& program) {
  Strings words;
  for (const auto& [name, value] : program.environment) words.push_back(name + "=" + value);
  if (program.libraries) words.emplace_back("LD_LIBRARY_PATH=lib");
  return words;
}

}  // namespace packscore
