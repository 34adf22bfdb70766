// A stranger's program, unpacked into a folder of its own, in which it is built and run.
#pragma once

#include "harness/entry/sheet.hpp"
#include "harness/process/workspace.hpp"

namespace packscore {

class Stage {
 public:
  // `role` is "decoder" or "compressor". A command sees only the system, less the `hidden` paths.
  Stage(const fs::path& zip, PackedProgram program, std::string role, std::vector<fs::path> hidden);

  // The program's own folder, which lasts from one command to the next.
  [[nodiscard]] fs::path folder() const { return workspace_->path("work"); }
  // Throws a Failure with the end of the log.
  void build();
  // Runs in the folder with `argument`, if there is one, as {input}.
  Outcome run_on_name(const std::optional<std::string>& argument, const Limits& limits);
  // Runs on a copy of `source`, named `input`. `output` names the file that it should make.
  Outcome run_on_file(const fs::path& source, const std::string& input, const std::string& output,
                      const Limits& limits);
  // The plain file that the last command made, until the next one runs.
  [[nodiscard]] std::optional<fs::path> product(const std::string& name) const;
  // What the last command left on the disk, its input included.
  [[nodiscard]] uint64_t disk_bytes() const;
  // Whether the system's interpreters and programs, which are not counted, do part of the work.
  [[nodiscard]] bool is_script() const;

 private:
  void renew();
  [[nodiscard]] Invocation invocation(Strings command) const;
  Outcome checked(Outcome outcome) const;

  PackedProgram program_;
  std::string role_;
  std::vector<fs::path> hidden_;
  std::unique_ptr<Workspace> workspace_ = std::make_unique<Workspace>();
};

// Words that set the program's variables, to stand before its command.
Strings variable_words(const PackedProgram& program);

}  // namespace packscore
