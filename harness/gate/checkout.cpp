#include "harness/gate/checkout.hpp"

#include <fmt/format.h>

#include "harness/base/error.hpp"
#include "harness/base/interrupt.hpp"
#include "harness/process/tools.hpp"

namespace packscore {
namespace {

// Git gets an index of its own, and runs no hook. Inside a hook, the variables that are unset here
// would point it at the user's index and working tree.
ToolResult git(const fs::path& folder, const fs::path& index, const Strings& arguments) {
  Strings command{require_tool("env", "coreutils"),
                  "-u",
                  "GIT_DIR",
                  "-u",
                  "GIT_WORK_TREE",
                  "GIT_INDEX_FILE=" + index.string(),
                  require_tool("git", "git"),
                  "-C",
                  folder};
  for (const char* setting : {"core.hooksPath=/dev/null", "core.fsmonitor=false",
                              "core.splitIndex=false", "core.sparseCheckout=false"})
    command.insert(command.end(), {"-c", setting});
  command.insert(command.end(), arguments.begin(), arguments.end());
  ToolResult result = run_tool(command);
  throw_if_interrupted();
  return result;
}

// `git archive` would not do: it leaves out submodules, and files marked export-ignore.
void copy_commit(const fs::path& repository, const std::string& commit, const fs::path& copy) {
  const TempFolder temporary;
  const auto call = [&](const Strings& arguments) {
    const ToolResult result = git(repository, temporary.path() / "index", arguments);
    if (result.status != 0)
      throw Blocked(printable(fmt::format("git cannot give commit {} of {}: {}", commit,
                                          repository.string(), result.errors)));
    return result.output;
  };
  fs::create_directories(copy);
  call({"read-tree", "--no-recurse-submodules", commit});
  call({"checkout-index", "--all", "--prefix=" + copy.string() + "/"});
  constexpr std::string_view submodule = "160000 commit ";
  for (const std::string& line : split(call({"ls-tree", "-r", "-z", commit}), '\0')) {
    if (!line.starts_with(submodule)) continue;
    const size_t tab = line.find('\t');
    const std::string name = line.substr(tab + 1);
    // One that the user has not fetched is empty on both sides.
    if (fs::exists(repository / name / ".git"))
      copy_commit(repository / name, line.substr(submodule.size(), tab - submodule.size()),
                  copy / name);
  }
}

}  // namespace

Checkout::Checkout(const fs::path& folder, const std::string& ref) {
  const auto parse = [&](Strings arguments) {
    arguments.insert(arguments.begin(), "rev-parse");
    ToolResult result = git(folder, temporary_.path() / "index", arguments);
    if (result.output.ends_with('\n')) result.output.pop_back();
    return result;
  };
  const ToolResult top = parse({"--show-toplevel"});
  if (top.status != 0 || top.output.empty())
    throw UsageError(printable(
        fmt::format("--against needs a git repository at {}: {}", folder.string(), top.errors)));
  working_tree_ = fs::canonical(top.output);
  // In two steps, for a suffix would become part of a name such as ":/text".
  const ToolResult object = parse({"--verify", "--quiet", "--end-of-options", ref});
  const ToolResult commit =
      object.status == 0 ? parse({"--verify", "--quiet", object.output + "^{commit}"}) : object;
  if (commit.status != 0)
    throw UsageError(fmt::format(
        "--against: the repository has no commit '{}'. If it is a shallow clone, as in most CI "
        "jobs, fetch that commit first",
        printable(ref)));
  commit_ = commit.output;
  copy_ = fs::canonical(temporary_.path()) / "tree" / working_tree_.filename();
  copy_commit(working_tree_, commit_, copy_);
}

fs::path Checkout::counterpart(const fs::path& path) const {
  if (!is_within(path, working_tree_)) return path;
  const fs::path relative = path.lexically_normal().lexically_relative(working_tree_);
  return relative == "." ? copy_ : copy_ / relative;
}

}  // namespace packscore
