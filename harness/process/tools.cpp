#include "harness/process/tools.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include "harness/base/error.hpp"
#include "harness/base/places.hpp"

namespace packscore {

std::optional<fs::path> find_on_path(const std::string& name, const Strings& first) {
  for (const Strings& folders :
       {first, split(environment_variable("PATH").value_or("/usr/bin:/bin"), ':')})
    for (const std::string& folder : folders) {
      const fs::path path = fs::path(folder) / name;
      if (is_file(path) && access(path.c_str(), X_OK) == 0)
        return fs::absolute(path).lexically_normal();
    }
  return std::nullopt;
}

fs::path require_tool(const std::string& name, const std::string& debian_package) {
  if (const auto path = find_on_path(name)) return *path;
  throw Blocked(
      fmt::format("{} is not on PATH; install the Debian package {}", name, debian_package));
}

ToolResult run_tool(const Strings& command) {
  const TempFolder folder;
  const File input("/dev/null", O_RDONLY);
  const File output(folder.path() / "output", O_WRONLY | O_CREAT);
  const File errors(folder.path() / "errors", O_WRONLY | O_CREAT);
  const int status =
      Child(command, {input.descriptor(), output.descriptor(), errors.descriptor()}).wait();
  return {status, read_file(folder.path() / "output"), trim(read_file(folder.path() / "errors"))};
}

}  // namespace packscore
