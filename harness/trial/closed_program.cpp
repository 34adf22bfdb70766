#include "harness/trial/closed_program.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "harness/base/error.hpp"
#include "harness/base/places.hpp"
#include "harness/package/build.hpp"
#include "harness/package/elf.hpp"
#include "harness/package/installed.hpp"
#include "harness/trial/draft.hpp"
#include "harness/trial/least_needs.hpp"

namespace packscore {
namespace {

// Whether more files could not have made it end otherwise.
bool is_final(const Attempt& attempt) {
  return attempt.outcome.status != Status::failed && attempt.outcome.status != Status::mismatch;
}

// Each library that is shown takes a mount, and most programs link one or two of some twenty.
void hide_unlinked_runtimes(View& view, const fs::path& package) {
  std::set<fs::path> linked;
  walk_folder(package, [&](const fs::directory_entry& item) {
    if (const auto elf = is_file(item) ? read_elf(item) : std::nullopt) {
      linked.insert(real_path(elf->loader));
      for (const LinkedLibrary& library : linked_libraries(item))
        linked.insert(real_path(library.path));
    }
    return true;
  });
  std::erase_if(view.shown, [&](const fs::path& path) {
    return is_file(path) && !linked.contains(real_path(path));
  });
}

}  // namespace

Surroundings strangers_surroundings(int format_version, const fs::path& folder) {
  Surroundings surroundings{format_version == 1 ? Growth::corrects : Growth::refuses};
  // These matter only where they lie among the system's files.
  for (const fs::path& path : {corpus_store(), manifests_folder(), folder})
    surroundings.view.hidden.push_back(fs::weakly_canonical(path));
  return surroundings;
}

struct ClosedProgram::Search {
  Attempt watched;
  std::optional<Needs> needs = {};
};

std::string ClosedProgram::State::kind() const {
  if (program.recipe.self_extracting) return "self_extracting";
  if (!program.recipe.build.empty()) return "source";
  return freedom.interpreters.empty() ? "program" : "script";
}

std::optional<std::string> ClosedProgram::State::interpreter() const {
  if (freedom.interpreters.empty()) return std::nullopt;
  return join(freedom.interpreters, ", ");
}

ClosedProgram::ClosedProgram(const PackedProgram& program, Surroundings surroundings,
                             std::string role, const std::string& owner)
    : surroundings_(std::move(surroundings)),
      role_(std::move(role)),
      state_(prepare(program, fmt::format("the {} of {}", role_, owner))) {}

ClosedProgram::StatePointer ClosedProgram::state() const {
  const std::lock_guard lock(state_mutex_);
  return state_;
}

void ClosedProgram::set_state(StatePointer state) {
  const std::lock_guard lock(state_mutex_);
  state_ = std::move(state);
}

ClosedProgram::StatePointer ClosedProgram::state_of(PackedProgram program,
                                                    Installed installed) const {
  Runnable runnable = closed_run(program.recipe, installed.folder);
  std::vector<fs::path>& hidden = runnable.invocation.view.hidden;
  hidden.insert(hidden.end(), surroundings_.view.hidden.begin(), surroundings_.view.hidden.end());
  Freedom freedom = freedom_to_run(program.recipe, installed.folder);
  Runnable narrow = runnable;
  if (freedom.interpreters.empty() && !program.recipe.self_extracting && !program.recipe.needs)
    hide_unlinked_runtimes(narrow.invocation.view, installed.folder);
  return std::make_shared<State>(State{std::move(program), std::move(installed),
                                       std::move(runnable), std::move(freedom), std::move(narrow)});
}

// What works in the narrow view works in the whole one. The rare program that loads a runtime by
// itself fails there once, in an attempt that was expected to be short.
Attempt ClosedProgram::attempt_closed(const State& state, const Attempter& attempter) {
  constexpr double quick_s = 0.5;
  const bool narrow = quick_ && !narrow_failed_ &&
                      state.narrow.invocation.view.shown != state.runnable.invocation.view.shown;
  Attempt attempt = attempter(narrow ? state.narrow : state.runnable);
  if (narrow && !is_final(attempt)) {
    narrow_failed_ = true;
    attempt = attempter(state.runnable);
  }
  quick_ = attempt.ok() && attempt.outcome.sample.wall_s < quick_s;
  return attempt;
}

ClosedProgram::StatePointer ClosedProgram::prepare(PackedProgram program,
                                                   const std::string& label) const {
  Installed installed = install(program, surroundings_.reuse, label);
  const auto grow = [&](const Needs& needs) {
    if (const auto fault = objection(needs)) throw Failure(*fault);
    program = with_needs(std::move(program), needs);
    installed = install(program, surroundings_.reuse);
  };
  // A build may also end well without having made the program.
  const auto is_built = [](const PackedProgram& tried, const Installed& result) {
    return !result.failed_build && holds_its_program(tried.recipe, result.folder);
  };
  if (!is_built(program, installed) && !program.recipe.build.empty() && !program.recipe.needs &&
      (!installed.failed_build || installed.failed_build->status == Status::failed)) {
    const Search search = search_build(program, [&](const PackedProgram& tried) {
      return is_built(tried, install(tried, surroundings_.reuse));
    });
    if (!search.watched.ok()) fail_build(search.watched.outcome, "building the " + role_);
    if (search.needs) grow(*search.needs);
  }
  if (!installed.failed_build)
    if (const Needs copies = copied_tools(program, installed.folder); !copies.empty()) grow(copies);
  if (installed.failed_build) fail_build(*installed.failed_build, "building the " + role_);
  return state_of(std::move(program), std::move(installed));
}

ClosedProgram::Search ClosedProgram::search_build(
    const PackedProgram& program, const std::function<bool(const PackedProgram&)>& works) const {
  // The build may move and remove its links, so names are traced through a copy that stays.
  Draft draft;
  Search search{{{}, {}, std::make_shared<Workspace>()}};
  Workspace& workspace = *search.watched.workspace;
  for (const fs::path& folder : {draft.folder(), workspace.path("work")}) {
    for (const ZipEntry& file : program.files) write_entry(file, folder);
    link_neighbours(surroundings_.neighbours, folder, true);
  }
  Invocation invocation = closed_build(program.recipe, workspace);
  open_up(invocation, surroundings_.view);
  invocation.watch = true;
  search.watched.outcome = workspace.run(invocation, build_limits);
  if (!search.watched.ok()) return search;
  const Needs possible =
      possible_needs(search.watched.outcome.accesses,
                     {program, true, draft.folder(), draft.folder(), workspace.inside(""),
                      invocation.view, surroundings_.neighbours, surroundings_.is_original});
  search.needs =
      least_needs(possible, [&](const Needs& needs) { return works(with_needs(program, needs)); });
  return search;
}

ClosedProgram::Search ClosedProgram::search_run(const State& state,
                                                const Attempter& attempter) const {
  const Recipe& recipe = state.program.recipe;
  const Draft surrounded(state.installed.folder);
  link_neighbours(surroundings_.neighbours, surrounded.folder(), false);
  Runnable open = closed_run(recipe, surrounded.folder());
  open_up(open.invocation, surroundings_.view);
  open.invocation.watch = true;
  Search search{attempter(open)};
  if (!search.watched.ok()) return search;

  const Needs possible =
      possible_needs(search.watched.outcome.accesses,
                     {state.program, false, state.installed.folder, surrounded.folder(),
                      search.watched.workspace->inside(""), open.invocation.view,
                      surroundings_.neighbours, surroundings_.is_original});
  search.watched.workspace.reset();  // it holds a whole output
  Draft draft(state.installed.folder);
  search.needs = least_needs(possible, [&](const Needs& needs) {
    draft.hold(needs);
    try {
      return attempter(closed_run(with_needs(recipe, needs), draft.folder())).ok();
    } catch (const Failure&) {
      return false;  // such as a file that cannot be placed
    }
  });
  return search;
}

std::optional<std::string> ClosedProgram::objection(const Needs& needs) const {
  Strings lacking;
  for (const Need& need : needs.files) {
    const std::string name = printable(added_label(need.name));
    if (need.bar == Need::original)
      return fmt::format("the {} reads {}, which is data that is scored, and so is never added",
                         role_, name);
    if (need.bar == Need::setting && surroundings_.growth == Growth::adds)
      return fmt::format(
          "the {} needs {}, which belongs to this machine's settings, and so is never added", role_,
          name);
    lacking.push_back(name);
  }
  if (surroundings_.growth != Growth::refuses) return std::nullopt;
  for (const Strings& tools : {needs.interpreters, needs.build_tools})
    lacking.insert(lacking.end(), tools.begin(), tools.end());
  return fmt::format("the {} needs {}, which its package does not hold", role_,
                     join(lacking, ", "));
}

Attempt ClosedProgram::run(const Attempter& attempter) {
  StatePointer tried = state();
  Attempt closed = attempt_closed(*tried, attempter);
  if (is_final(closed) || tried->program.recipe.needs || sandbox_fault()) return closed;
  const std::lock_guard lock(search_mutex_);
  if (state() != tried) {  // another thread has added something meanwhile
    tried = state();
    closed = attempter(tried->runnable);
    if (is_final(closed)) return closed;
  }
  closed.workspace.reset();

  Search search = search_run(*tried, attempter);
  // Without a file that it only prefers to have, a build may have made another program.
  if (!search.watched.ok() && !is_final(search.watched) && !tried->program.recipe.build.empty())
    search.needs =
        search_build(tried->program, [&](const PackedProgram& program) {
          const Installed installed = install(program, surroundings_.reuse);
          if (installed.failed_build || !holds_its_program(program.recipe, installed.folder))
            return false;
          const StatePointer other = state_of(program, installed);
          return attempter(other->runnable).ok() || search_run(*other, attempter).needs;
        }).needs;
  if (!search.needs) {
    if (search.watched.ok()) {
      closed.fault +=
          ". It works with the system in view, but not with the files that it used there";
      return closed;
    }
    // The watched attempt lacked nothing that could be added, so its fault is the real one.
    const Strings missed =
        files_missed(search.watched.outcome.accesses, search.watched.workspace->inside(""));
    if (surroundings_.growth != Growth::adds && !missed.empty())
      search.watched.fault += ". It looked in vain for " + printable(join(missed, ", "));
    return search.watched;
  }

  PackedProgram program = tried->program;
  for (int round = 0; search.needs && round < 2; ++round) {
    if (const auto fault = objection(*search.needs)) {
      closed.fail(Status::failed, *fault);
      return closed;
    }
    const StatePointer grown = prepare(program = with_needs(std::move(program), *search.needs));
    closed = attempter(grown->runnable);
    if (closed.ok()) set_state(grown);
    if (is_final(closed)) break;
    // After the needs of its build come those of the program that was built with them.
    program = grown->program;
    search = search_run(*grown, attempter);
  }
  return closed;
}

void ClosedProgram::admit_interpreter_of(const fs::path& archive) {
  const auto tool = interpreter_of_script(archive);
  const std::lock_guard lock(search_mutex_);
  if (!tool || std::ranges::count(state()->freedom.interpreters, tool->name) > 0) return;
  set_state(prepare(with_needs(state()->program, {{}, {recipe_name(*tool, tool->program)}, {}})));
}

bool ClosedProgram::adopt(const PackedProgram& other) {
  const std::lock_guard lock(search_mutex_);
  const StatePointer before = state();
  const auto both = united(before->program, other);
  if (both && both->recipe != before->program.recipe) set_state(prepare(*both));
  return both.has_value();
}

}  // namespace packscore
