// What a command may see, as bubblewrap's arguments.
#pragma once

#include <optional>

#include "harness/base/files.hpp"
#include "harness/base/text.hpp"

namespace packscore {

// Inside a sandbox, the scratch folder is here. That also hides the system's sockets.
constexpr const char* sandbox_scratch = "/run";

enum class Sight {
  closed,   // nothing but what the view names
  system,   // also /usr and /etc
  machine,  // everything, as an encoder sees it
};

// A file that appears at another path than its own.
struct PlacedFile {
  fs::path source;
  fs::path place;
};

// In any view, a command can write only to its scratch folder, and has no network.
struct View {
  Sight sight = Sight::closed;
  std::vector<fs::path> shown = {};   // each at its own path, with the links that lead to it
  std::vector<fs::path> hidden = {};  // even where they lie inside what is seen
  bool gpu = false;
  std::vector<PlacedFile> placed = {};
};

// "bubblewrap" or "none", for the ledger.
std::string isolation_name();

// Why bubblewrap cannot run here; nothing if it can. It is tried once.
const std::optional<std::string>& sandbox_fault();
// For commands that run what strangers made. Throws Blocked if there is no sandbox, unless allowed.
void require_sandbox(bool allow_unsandboxed);

bool is_system_path(const fs::path& path);

// The command line up to the launcher. `scratch` has the folders tmp and work.
Strings sandbox_prefix(const View& view, const fs::path& scratch);

}  // namespace packscore
