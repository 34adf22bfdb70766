#include "harness/trial/trial.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <fnmatch.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>

#include "harness/base/error.hpp"
#include "harness/base/units.hpp"
#include "harness/package/explain.hpp"

namespace packscore {
namespace {

// The names that a command sees are the same for every row, so they tell a decoder nothing.
struct Direction {
  std::string role;
  std::string input;
  std::string output;
  std::string output_key;  // of a manifest
};

// The plain files in a scratch folder, but for its tmp folder and `known`.
Strings files_left(const Workspace& workspace, const Strings& known) {
  constexpr size_t most_files = 10'000;
  Strings names;
  std::error_code error;
  for (fs::recursive_directory_iterator item(workspace.path(""), error), end;
       !error && item != end && names.size() < most_files; item.increment(error)) {
    const std::string name = item->path().lexically_relative(workspace.path(""));
    if (name == "tmp") item.disable_recursion_pending();
    if (std::error_code gone;
        fs::is_regular_file(item->symlink_status(gone)) && std::ranges::count(known, name) == 0)
      names.push_back(name);
  }
  std::ranges::sort(names);
  return names;
}

// A program may refuse a link, or write over its own old log. So the small files and empty folders
// among an encoder's neighbours become copies. Gives their names in the scratch folder.
Strings copy_small_neighbours(const std::vector<fs::path>& links, const Workspace& workspace) {
  constexpr uint64_t most_bytes = 256 << 10;
  constexpr size_t most_copies = 64;
  Strings names;
  for (const fs::path& target : links) {
    const std::string name = "work/" + target.filename().string();
    std::error_code error;  // then it stays a link
    if (fs::is_directory(target, error) && fs::is_empty(target, error))
      fs::create_directory(workspace.path(name), error);
    // A program stays where it is, for it may look for files beside itself.
    if (names.size() < most_copies && fs::file_size(target, error) <= most_bytes &&
        access(target.c_str(), X_OK) != 0 && fs::copy_file(target, workspace.path(name), error))
      names.push_back(name);
  }
  return names;
}

std::string working_name(const std::string& name) {
  return name.starts_with("work/") ? name.substr(name.find('/') + 1) : name;
}

bool fits_pattern(const std::string& name, std::string pattern) {
  for (const char* plain : {"\\", "?", "["})
    pattern = replace_all(pattern, plain, std::string("\\") + plain);
  return fnmatch(pattern.c_str(), name.c_str(), 0) == 0;
}

// The one file that a command with an output of its own choosing wrote. Empty after a fault.
// `known` is its input, and then the other files that were there before.
std::string picked_output(Attempt& attempt, const std::string& pattern, const Strings& known,
                          const Direction& direction) {
  if (working_name(known[0]) == pattern) return known[0];  // it works in place
  Strings fitting;
  Strings others;
  for (const std::string& name : files_left(*attempt.workspace, known))
    (name.starts_with("work/") && fits_pattern(working_name(name), pattern) ? fitting : others)
        .push_back(name);
  if (fitting.size() == 1) return fitting[0];
  Strings names = fitting.empty() ? others : fitting;
  std::ranges::transform(names, names.begin(), working_name);
  attempt.fail(Status::failed,
               printable(fmt::format("the {} must write one file that fits \"{}\", its {}, but it "
                                     "wrote {}",
                                     direction.role, pattern, direction.output_key,
                                     names.empty() ? "none" : brief_list(names))));
  return "";
}

Attempt convert(const Runnable& runnable, const std::function<void(File&)>& write_input,
                const Direction& direction, const Conditions& conditions) {
  Attempt attempt{{},
                  {},
                  conditions.scratch.empty() ? std::make_shared<Workspace>()
                                             : std::make_shared<Workspace>(conditions.scratch)};
  // A command that picks its output gets a plain name, for it may build on that or store it.
  const bool at_hand = runnable.output || runnable.input_name || runnable.self_extracting;
  const std::string name = runnable.input_name.value_or(direction.input);
  if (!stays_inside(name) || contains(name, "/"))
    throw Failure(fmt::format("'{}' cannot be the name of an archive", printable(name)));
  const std::string input = (at_hand ? "work/" : "") + name;
  {
    File copy(attempt.workspace->path(input), O_WRONLY | O_CREAT | O_EXCL,
              runnable.self_extracting ? 0700 : 0600);
    write_input(copy);
    constexpr timespec year_2000{946'684'800, 0};  // one date for all, since archivers store it
    futimens(copy.descriptor(), std::array{year_2000, year_2000}.data());
  }
  Invocation invocation = runnable.invocation;
  invocation.picked_output = runnable.output;
  bool named = runnable.self_extracting;
  if (at_hand) {
    for (std::string& word : invocation.command) {
      named |= contains(word, "{input}");
      word = replace_all(word, "{input}", name);
    }
    // A neighbour of the manifest must not stand where the command reads or writes.
    std::erase_if(invocation.links, [&](const fs::path& link) {
      return link.filename() == name || (runnable.output && runnable.output != "*" &&
                                         fits_pattern(link.filename(), *runnable.output));
    });
  }
  Strings known{input, direction.output};
  if (direction.role == "encoder" && invocation.view.sight == Sight::machine)
    for (const std::string& copy : copy_small_neighbours(invocation.links, *attempt.workspace))
      known.push_back(copy);
  run_step(attempt, invocation, conditions, "the " + direction.role, named ? "" : input,
           runnable.output ? "" : direction.output);

  std::string output = direction.output;
  if (runnable.output) {
    if (attempt.ok()) output = picked_output(attempt, *runnable.output, known, direction);
  } else if (const Strings left = files_left(*attempt.workspace, known); !left.empty()) {
    attempt.advice = printable(fmt::format(
        R"(. The {0} also wrote {1}; if that is its output, add "{2}": "{1}" to the manifest, or give --{3})",
        direction.role, working_name(left[0]), direction.output_key,
        replace_all(direction.output_key, "_", "-")));
  }
  if (attempt.ok() || attempt.outcome.output_too_long)
    attempt.product = attempt.workspace->product(output).value_or("");
  return attempt;
}

void fail_for_no_product(Attempt& attempt, const std::string& role, const std::string& product) {
  attempt.outcome.ending += " but wrote no " + product;
  attempt.fail(Status::failed, attempt.outcome.describe("the " + role));
}

}  // namespace

void Attempt::fail(Status status, std::string cause) {
  outcome.status = status;
  fault = std::move(cause);
}

void run_step(Attempt& attempt, Invocation invocation, const Conditions& conditions,
              const std::string& role, const std::string& input, const std::string& output) {
  std::vector<fs::path>& hidden = invocation.view.hidden;
  hidden.insert(hidden.end(), conditions.hidden.begin(), conditions.hidden.end());
  Outcome outcome = attempt.workspace->run(invocation, conditions.limits, input, output);
  const Outcome& before = attempt.outcome;
  outcome.sample = combined(before.sample, outcome.sample);
  outcome.peak_disk_bytes = std::max(outcome.peak_disk_bytes, before.peak_disk_bytes);
  outcome.accesses.insert(outcome.accesses.begin(), before.accesses.begin(), before.accesses.end());
  attempt.outcome = std::move(outcome);
  if (!attempt.ok())
    attempt.fault = explain_failure(attempt.outcome, role);
  else if (std::error_code error;
           !fs::is_directory(fs::symlink_status(attempt.workspace->path("work"), error)))
    attempt.fail(Status::failed, role + " removed its own folder");
}

Attempt encode_once(const Runnable& encoder, const std::function<void(File&)>& write_input,
                    const Conditions& conditions) {
  bool empty_input = false;
  const auto write_and_look = [&](File& input) {
    write_input(input);
    empty_input = lseek(input.descriptor(), 0, SEEK_CUR) == 0;
  };
  Attempt attempt = convert(encoder, write_and_look,
                            {"encoder", "input", archive_file_name, "encode_output"}, conditions);
  if (attempt.ok() &&
      (attempt.product.empty() || (fs::file_size(attempt.product) == 0 && !empty_input)))
    fail_for_no_product(attempt, "encoder", "archive");
  return attempt;
}

Attempt read_archive(const Runnable& reader, const fs::path& archive, const Conditions& conditions,
                     const std::string& role) {
  const auto copy_archive = [&](File& copy) {
    File(archive, O_RDONLY).read_all([&](std::string_view piece) { copy.write(piece); });
  };
  Attempt attempt = convert(reader, copy_archive,
                            {role, archive_file_name, "output", "decode_output"}, conditions);
  if (attempt.ok() && attempt.product.empty()) fail_for_no_product(attempt, role, "plain file");
  return attempt;
}

Attempt decode_once(const Runnable& decoder, const fs::path& archive, uint64_t original_bytes,
                    const Judge& judge, Conditions conditions) {
  conditions.limits.output_bytes = original_bytes;
  Attempt attempt = read_archive(decoder, archive, conditions, "decoder");
  if (attempt.outcome.output_too_long)
    attempt.fail(Status::mismatch, fmt::format("the decoder wrote more than the original's {}",
                                               counted(original_bytes, "byte")));
  if (attempt.product.empty()) return attempt;
  attempt.digest = hash_file(attempt.product);
  if (const auto fault = judge(attempt)) attempt.fail(Status::mismatch, *fault);
  return attempt;
}

std::optional<uint64_t> first_difference(const fs::path& output,
                                         const std::vector<fs::path>& originals) {
  const File restored(output, O_RDONLY);
  std::optional<uint64_t> difference;
  uint64_t offset = 0;
  std::string buffer;
  for (const fs::path& original : originals)
    File(original, O_RDONLY).read_all([&](std::string_view piece) {
      if (difference) return;
      buffer.resize(piece.size());
      buffer.resize(std::max<ssize_t>(
          pread(restored.descriptor(), buffer.data(), buffer.size(), off_t(offset)), 0));
      if (buffer != piece)
        difference = offset + (std::ranges::mismatch(piece, buffer).in1 - piece.begin());
      offset += piece.size();
    });
  if (!difference && fs::file_size(output) > offset) return offset;
  return difference;
}

}  // namespace packscore
