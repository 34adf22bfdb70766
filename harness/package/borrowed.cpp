// Finding the code of a build's own tools in what the build made.
#include <algorithm>
#include <cstring>
#include <fstream>

#include "harness/package/elf.hpp"
#include "harness/package/installed.hpp"

namespace packscore {
namespace {

// Linking changes the addresses in code, so programs that only share a static library do not share
// several stretches of this length.
constexpr uint64_t stretch_bytes = 512;

// Stretches from all over a file's machine code; none if it has too little to be worth taking.
Strings code_stretches(const fs::path& path) {
  const auto elf = read_elf(path);
  if (!elf || elf->code_bytes < 8 * stretch_bytes) return {};
  std::ifstream file(path, std::ios::binary);
  Strings stretches;
  for (const uint64_t quarter : {1, 2, 3}) {
    file.seekg(std::streamoff(elf->code_offset + elf->code_bytes / 4 * quarter));
    file.read(stretches.emplace_back(stretch_bytes, '\0').data(), stretch_bytes);
  }
  return stretches;
}

bool holds_all(const std::string& bytes, const Strings& stretches) {
  return std::ranges::all_of(stretches, [&](const std::string& stretch) {
    return memmem(bytes.data(), bytes.size(), stretch.data(), stretch.size()) != nullptr;
  });
}

}  // namespace

std::vector<fs::path> borrowed_files(const FreeWorld& world, const fs::path& folder) {
  std::map<Strings, fs::path> suspects;
  for (const fs::path& path : world.shown)
    if (Strings stretches = code_stretches(path);
        !stretches.empty() && !runtime_world().covers(path))
      suspects.emplace(std::move(stretches), path);
  std::vector<fs::path> borrowed;
  walk_folder(folder, [&](const fs::directory_entry& entry) {
    const bool plain = !entry.is_symlink() && entry.is_regular_file();
    const std::string bytes = plain ? read_file(entry) : "";
    std::erase_if(suspects, [&](const auto& suspect) {
      const bool found = holds_all(bytes, suspect.first);
      if (found) borrowed.push_back(suspect.second);
      return found;
    });
    return true;
  });
  return borrowed;
}

}  // namespace packscore
