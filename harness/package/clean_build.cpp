#include "harness/package/clean_build.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>

#include <algorithm>
#include <array>
#include <utility>

#include "harness/base/units.hpp"
#include "harness/package/build.hpp"
#include "harness/package/build_tools.hpp"
#include "harness/package/explain.hpp"

namespace packscore {
namespace {

// Sources keep their dates, but none is older than the first of these. So whatever is given the
// second is out of date, and is made again if the build has a rule for it.
constexpr time_t year_2000 = 946'684'800;
constexpr time_t year_1990 = 631'152'000;

void set_date(const fs::path& file, timespec date) {
  utimensat(AT_FDCWD, file.c_str(), std::array{date, date}.data(), AT_SYMLINK_NOFOLLOW);
}

// The files that have a recipe in what `make --print-data-base` printed. Those of autotools are
// left out: authors ship them so that users need no autotools.
std::vector<fs::path> make_targets(const std::string& data_base) {
  std::vector<fs::path> targets;
  fs::path folder;
  std::string target;
  for (const std::string& line : split(data_base, '\n')) {
    if (line.starts_with("CURDIR := ")) folder = line.substr(line.find('=') + 2);
    if (!line.empty() && line[0] != '#' && line[0] != '\t') target = line.substr(0, line.find(':'));
    const bool shipped = contains(target, "config") || contains(lower_case(target), "makefile") ||
                         target.ends_with(".m4") || contains(target, "stamp-h");
    if (line.starts_with("#  recipe to execute (from") && !shipped)
      targets.push_back((folder / target).lexically_normal());
  }
  return targets;
}

bool any_part(std::string_view text, std::initializer_list<std::string_view> parts) {
  return std::ranges::any_of(parts, [&](std::string_view part) { return contains(text, part); });
}

// Whether the log says that this file, or the library of this name, is missing.
bool log_misses(const std::string& log, const fs::path& file) {
  const std::string name = file.filename();
  const std::string option =
      name.starts_with("lib") ? "-l" + name.substr(3, name.find('.') - 3) : name;
  return std::ranges::any_of(split(log, '\n'), [&](const std::string& line) {
    return any_part(line, {name, option}) &&
           any_part(lower_case(line), {"no rule to make", "no such file", "not found", "missing",
                                       "cannot find", "unable to find", "does not exist"});
  });
}

class CleanBuild {
 public:
  CleanBuild(const Compressor& compressor, const std::vector<TreeFile>& files)
      : compressor_(compressor), files_(files) {
    std::set<fs::path> stems;
    for (const TreeFile& file : files)
      if (is_compiled_source(file.path)) stems.insert(file.path.stem());
    has_code_ = !stems.empty();
    for (const TreeFile& file : files) {
      if (!file.product) continue;
      const std::string stem = file.path.stem();
      if (file.named || !stems.contains(stem.substr(0, stem.find_first_of(".$"))))
        spare_.push_back(&file);
    }
  }

  FinishedBuild run() {
    while (!attempt())
      if (!relent()) fail_build(outcome_, step_name_);
    add_prebuilt_files();
    Strings names;
    for (const TreeFile& file : files_)
      if (granted_.contains(&file) && !file.named) names.push_back(name_of(file));
    if (!names.empty())
      fmt::print(stderr, "The build fails without the prebuilt {}, so it was given that\n",
                 printable(brief_list(names)));
    return std::move(build_);
  }

 private:
  [[nodiscard]] fs::path name_of(const TreeFile& file) const {
    return file.path.lexically_relative(compressor_.folder);
  }
  [[nodiscard]] fs::path copy_of(const TreeFile& file) const {
    return build_.workspace->path("work") / name_of(file);
  }

  void copy_in(const TreeFile& file) const {
    const fs::path copy = copy_of(file);
    // The build may have left a link on the way, which could lead anywhere.
    if (!is_within(fs::weakly_canonical(copy), build_.workspace->path("work"))) return;
    fs::create_directories(copy.parent_path());
    fs::copy_file(file.path, copy);
    fs::permissions(copy, fs::perms::owner_write, fs::perm_options::add);
    struct stat status {};
    stat(file.path.c_str(), &status);
    const time_t seconds = std::max(status.st_mtim.tv_sec, year_2000);
    set_date(copy, {file.product ? year_1990 : seconds, status.st_mtim.tv_nsec});
  }

  // A generated source looks like any other, but make can tell which they are.
  void outdate_generated_sources(Invocation make) {
    Workspace& workspace = *build_.workspace;
    make.command.insert(make.command.end(), {"--print-data-base", "--dry-run"});
    for (const fs::path& target : make_targets(workspace.run(make, build_limits).log)) {
      const fs::path name = target.lexically_relative(workspace.inside("work"));
      const auto is_it = [&](const TreeFile& file) { return name_of(file) == name; };
      const fs::path copy = workspace.path("work") / name;
      if (std::ranges::none_of(files_, is_it) || fs::weakly_canonical(copy) != copy) continue;
      set_date(copy, {year_1990, 0});
      outdated_ = true;
    }
  }

  void note_accesses(const Invocation& step) {
    const fs::path scratch = build_.workspace->inside("work").parent_path();
    build_.programs.emplace_back(step.command[0]);
    for (const Access& access : outcome_.accesses) {
      const auto within = [&](const fs::path& folder) { return is_within(access.path, folder); };
      const bool passing = std::ranges::any_of(
          std::array<fs::path, 5>{scratch, "/proc", "/sys", "/dev", "/etc"}, within);
      if (passing || !access.found || access.kind > Access::read || !is_file(access.path)) continue;
      build_.used.insert(access.path);
      if (access.kind == Access::run) build_.programs.push_back(access.path);
    }
  }

  bool attempt() {
    build_ = {std::make_unique<Workspace>(usable_cache()), {}, {}};
    log_.clear();
    for (const TreeFile& file : files_)
      if (!file.product || granted_.contains(&file)) copy_in(file);
    bool ask_make = !trust_dates_;
    for (const Strings& step : compressor_.build) {
      Invocation invocation = build_invocation(step, compressor_);
      if (fs::path(step[0]).filename() == "make" && std::exchange(ask_make, false))
        outdate_generated_sources(invocation);
      invocation.watch = true;
      step_name_ = fmt::format("the build step `{}`", shell_line(step));
      outcome_ = build_.workspace->run(invocation, build_limits);
      outcome_.log = log_ += outcome_.log;
      note_accesses(invocation);
      if (outcome_.status != Status::ok) return false;
    }
    return true;
  }

  // Gives the next attempt what the last one seems to have lacked; false if there is no such thing.
  bool relent() {
    if (outcome_.status != Status::failed) return false;
    // What the build made, it can make.
    std::erase_if(spare_, [&](const TreeFile* file) {
      return !granted_.contains(file) && is_file(copy_of(*file));
    });
    const size_t before = granted_.size();
    for (const TreeFile* file : spare_)
      if (log_misses(log_, file->path)) granted_.insert(file);
    if (granted_.size() == before &&
        any_part(log_, {"undefined reference", "undefined symbol", "cannot find symbol",
                        "does not exist", "Could NOT find", "NOTFOUND"}))
      granted_.insert(spare_.begin(), spare_.end());
    if (granted_.size() > before) return true;
    // Authors ship a generated source where its generator may not be installed.
    return outdated_ && any_part(log_, {"Error 127"}) && !std::exchange(trust_dates_, true);
  }

  [[nodiscard]] bool is_called(const TreeFile& file) const {
    return std::ranges::any_of(
        std::array{&compressor_.encode, &compressor_.decode}, [&](const Strings* command) {
          return fs::path(command->at(0)).lexically_normal() == name_of(file);
        });
  }

  // A program that was merely lying in a folder of sources may be an old build of them.
  void refuse_if_stale(const TreeFile& file, bool made_a_program) {
    const bool sourceless = std::ranges::count(spare_, &file) > 0;
    const bool hid_an_error = contains(first_error(log_), "error");
    if (file.named || !has_code_ || (sourceless && made_a_program && !hid_an_error)) return;
    outcome_.ending = fmt::format(
        "did not make {}. The copy among the sources may be stale, so it is used only if "
        "\"sources\" names it. The build said",
        name_of(file).string());
    fail_build(outcome_, "the build");
  }

  void add_prebuilt_files() {
    const auto made = [&](const std::string& program) {
      return contains(program, "/") && stays_inside(program) &&
             is_file(build_.workspace->path("work") / program);
    };
    const bool made_a_program = made(compressor_.encode[0]) || made(compressor_.decode[0]);
    for (const TreeFile& file : files_) {
      if (!file.product || fs::exists(fs::symlink_status(copy_of(file)))) continue;
      if (is_called(file)) refuse_if_stale(file, made_a_program);
      if (std::ranges::count(spare_, &file) > 0) copy_in(file);
    }
  }

  const Compressor& compressor_;
  const std::vector<TreeFile>& files_;
  bool has_code_ = false;
  std::vector<const TreeFile*> spare_;  // products with no source of their name
  std::set<const TreeFile*> granted_;   // those of them that the build gets
  bool outdated_ = false;
  bool trust_dates_ = false;
  FinishedBuild build_;
  std::string step_name_;
  Outcome outcome_;  // of that step
  std::string log_;  // of all steps so far
};

}  // namespace

FinishedBuild build_cleanly(const Compressor& compressor, const std::vector<TreeFile>& files) {
  return CleanBuild(compressor, files).run();
}

}  // namespace packscore
