// What a command may see, and which isolation this machine has to hold it to that.
#pragma once

#include <optional>

#include "harness/base/files.hpp"
#include "harness/base/text.hpp"

namespace packscore {

// Under bubblewrap, the scratch folder is here. That also hides the system's sockets.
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
  // Each process of the command can read its own part of /proc. Under Landlock that also shows
  // the names and arguments of the machine's other processes, so no scored decode has it.
  bool whole_proc = false;
};

enum class Isolation { bubblewrap, landlock, none };

// The first that works here; each is tried once. If PACKSCORE_ISOLATION names one that does not,
// this and the four below throw Blocked, or UsageError for an unknown name.
Isolation isolation_in_use();
// "bubblewrap", "landlock" or "none", for the ledger.
std::string isolation_name();
// Why bubblewrap is not used; nothing if it is.
const std::optional<std::string>& bubblewrap_fault();
// Why there is no isolation at all; nothing if there is some.
const std::optional<std::string>& sandbox_fault();
// For commands that run what strangers made. Throws Blocked if there is no sandbox, unless allowed.
void require_sandbox(bool allow_unsandboxed);

bool is_system_path(const fs::path& path);

}  // namespace packscore
