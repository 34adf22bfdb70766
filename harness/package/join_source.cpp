#include "harness/package/join_source.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <optional>
#include <set>

#include "harness/base/error.hpp"
#include "harness/base/text.hpp"
#include "harness/package/cpp_lexer.hpp"

namespace packscore {
namespace {

constexpr size_t max_include_depth = 100;

std::vector<Tokens> source_lines(std::string_view source) {
  return lex_lines(replace_all(std::string(source), "\r\n", "\n"));
}

// Each directive has a line of its own, and the code between two of them is one line.
std::string stripped_text(std::vector<Tokens> lines) {
  mark_spaces_that_count(lines);
  std::string out;
  for (const Tokens& line : lines) {
    if (line.empty()) continue;
    const bool line_start = out.empty() || out.ends_with('\n');
    if (!directive_name(line).empty()) {
      out += (line_start ? "" : "\n") + line_text(line) + '\n';
      continue;
    }
    // Only a closing brace, a semicolon or the like is sure not to merge with what follows.
    if (!line_start && (line[0].space_counts || !contains("{};,()", {&out.back(), 1}))) out += ' ';
    out += line_text(line);
  }
  return out + (out.ends_with('\n') ? "" : "\n");
}

bool starts_with_include_guard(const std::vector<Tokens>& lines) {
  return lines.size() > 2 && directive_name(lines[0]) == "ifndef" && lines[0].size() == 3 &&
         directive_name(lines[1]) == "define" && lines[1].size() > 2 &&
         lines[0][2].text == lines[1][2].text;
}

class Joiner {
 public:
  explicit Joiner(const std::vector<fs::path>& include_folders)
      : include_folders_(include_folders) {}

  void add(const fs::path& file) {
    const auto once = once_.find(file);
    if (once == once_.end()) return add_lines(file);
    if (surely_read(once->second.branches) || std::ranges::count(open_files_, file) > 0) return;
    // Its first copy stands under an #if that may not hold, so the compiler has to choose.
    const std::string guard = fmt::format("PACKSCORE_ONCE_{}", once->second.line);
    lines_[once->second.line] = lex_lines("#define " + guard)[0];
    lines_.push_back(lex_lines("#ifndef " + guard)[0]);
    lines_.push_back(lines_[once->second.line]);
    add_lines(file);
    lines_.push_back(lex_lines("#endif")[0]);
  }

  std::string text() && { return stripped_text(std::move(lines_)); }

 private:
  // A number for each branch of an #if that is open, outermost first. An include guard has 0.
  using Branches = std::vector<int>;

  // Where a file said #pragma once. `line` is empty until the file needs a guard.
  struct Once {
    Branches branches;
    size_t line;
  };

  [[nodiscard]] bool surely_read(const Branches& branches) const {
    return std::ranges::all_of(
        branches, [&](int branch) { return branch == 0 || std::ranges::count(branches_, branch); });
  }

  void add_lines(const fs::path& file) {
    if (open_files_.size() > max_include_depth)
      throw UsageError(file.string() + ": includes itself; add #pragma once");
    std::vector<Tokens> lines = source_lines(read_file(file));
    const bool guarded = starts_with_include_guard(lines);
    if (guarded && std::ranges::count(open_files_, file) > 0) return;
    open_files_.push_back(file);
    for (Tokens& line : lines) {
      const std::string_view name = directive_name(line);
      follow_branches(name, guarded && &line == lines.data());
      if (name == "pragma" && line.size() == 3 && line[2] == "once") {
        once_.insert({file, {branches_, lines_.size()}});
        lines_.emplace_back();
      } else if (name != "include" || line.size() != 3 || !include(line[2].text, file)) {
        lines_.push_back(std::move(line));
      }
    }
    open_files_.pop_back();
  }

  void follow_branches(std::string_view directive, bool guard) {
    if (directive.starts_with("if")) branches_.push_back(guard ? 0 : ++branch_count_);
    if (branches_.empty()) return;
    if (directive.starts_with("el")) branches_.back() = ++branch_count_;
    if (directive == "endif") branches_.pop_back();
  }

  // Gives false if the line has to stay. `header` has its quotes or its angle brackets.
  bool include(const std::string& header, const fs::path& from) {
    if (header.starts_with('"')) {
      const auto file = locate(header.substr(1, header.size() - 2), from);
      if (file) add(*file);
      return file.has_value();
    }
    // assert.h is read anew each time, and looks at NDEBUG.
    if (system_headers_.contains(header)) return !contains(header, "assert") || !sets_ndebug();
    if (branches_.empty() && header.starts_with('<')) system_headers_.insert(header);
    return false;
  }

  [[nodiscard]] bool sets_ndebug() const {
    return std::ranges::any_of(
        lines_, [](const Tokens& line) { return line.size() > 2 && line[2] == "NDEBUG"; });
  }

  [[nodiscard]] std::optional<fs::path> locate(const std::string& name,
                                               const fs::path& from) const {
    if (is_file(from.parent_path() / name)) return fs::canonical(from.parent_path() / name);
    for (const fs::path& folder : include_folders_)
      if (is_file(folder / name)) return fs::canonical(folder / name);
    return std::nullopt;
  }

  const std::vector<fs::path>& include_folders_;
  std::vector<Tokens> lines_;
  std::vector<fs::path> open_files_;
  std::map<fs::path, Once> once_;
  std::set<std::string> system_headers_;
  Branches branches_;
  int branch_count_ = 0;
};

}  // namespace

std::string strip_source(std::string_view source) { return stripped_text(source_lines(source)); }

std::string join_source(const fs::path& source, const std::vector<fs::path>& include_folders) {
  Joiner joiner(include_folders);
  joiner.add(fs::canonical(source));
  return std::move(joiner).text();
}

}  // namespace packscore
