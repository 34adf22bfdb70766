// A scratch folder in which commands run isolated and measured.
#pragma once

#include "harness/base/places.hpp"
#include "harness/base/sample.hpp"
#include "harness/process/child.hpp"
#include "harness/process/sandbox.hpp"

namespace packscore {

struct Limits {
  std::optional<double> timeout_s = {};
  std::optional<uint64_t> memory_bytes = {};
  std::optional<uint64_t> output_bytes = {};  // of the file that is its output
  std::optional<uint64_t> disk_bytes = {};    // that it adds to its scratch folder; has a default
  std::optional<int> cores = {};              // it is pinned to this many
  uint64_t log_bytes = 64 << 10;              // only this much of the log's end is ever stored
};

// A command that is ready to run.
struct Invocation {
  Strings command;
  Variables variables = {};          // besides PATH, HOME, TMPDIR and the locale
  std::vector<fs::path> links = {};  // appear in its working folder, under their own names
  View view = {};
  bool watch = false;  // list the files that it uses, which makes its times worthless
  // If it names its own output: that name in its working folder, where * stands for any text.
  std::optional<std::string> picked_output = {};
};

// A path that a watched command, or a descendant of it, asked for.
struct Access {
  enum Kind { run, read, list, look };  // `look` is stat, access or readlink
  fs::path path;                        // absolute, as it was spelt: links are not resolved
  Kind kind = read;  // the first in the list above of the ways in which it was used
  bool found = false;
};

struct Outcome {
  Status status = Status::failed;  // ok, failed, timeout or out_of_memory
  std::string ending;              // such as "exited with status 3"
  Sample sample;
  std::string log;  // the end of its stderr, and of its stdout unless that was the output
  bool output_too_long = false;  // it was ended at `Limits::output_bytes`; one byte more is kept
  bool over_disk_limit = false;  // it was ended at the disk limit, and its scratch folder emptied
  uint64_t peak_disk_bytes =
      0;  // the most that it added to its scratch folder, its output included
  std::vector<Access> accesses;  // if it was watched: each once, in the order of first use

  // "`who` exited with status 3: the last lines of the log"
  [[nodiscard]] std::string describe(std::string_view who) const;
};

class Workspace {
 public:
  explicit Workspace(const fs::path& parent = scratch_folder());

  // A place in the scratch folder. Commands start in "work".
  [[nodiscard]] fs::path path(const std::string& name) const { return scratch_ / name; }
  // The same place, as a command sees it.
  [[nodiscard]] fs::path inside(const std::string& name) const;
  // As `path`, but only if a command left a plain file there: a link could point anywhere.
  [[nodiscard]] std::optional<fs::path> product(const std::string& name) const;

  // `input` and `output` are names in the scratch folder. They replace {input} and {output}, or
  // else become stdin and stdout. Throws if the harness itself cannot go on, as on a full disk.
  Outcome run(const Invocation& invocation, const Limits& limits, const std::string& input = "",
              const std::string& output = "");

 private:
  [[nodiscard]] fs::path root_inside() const;
  void make_folders() const;
  void prepare(const Invocation& invocation) const;
  void free_the_disk(const Outcome& outcome, const Limits& limits, const std::string& output) const;

  TempFolder folder_;
  fs::path scratch_;
};

}  // namespace packscore
