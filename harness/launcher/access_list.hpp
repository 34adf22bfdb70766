// The paths that a watched command asked for.
#pragma once

#include <elf.h>
#include <sys/stat.h>

#include <algorithm>
#include <map>
#include <vector>

#include "harness/launcher/system.hpp"

namespace packscore {

// As in process/workspace.hpp: from the strongest use to the weakest.
enum class Use { run, read, list, look };

class AccessList {
 public:
  // A path keeps its first place and its strongest use. A use that succeeded beats any that failed.
  void add(const std::string& path, Use use, bool found) {
    const Access access{!found, use};
    if (const auto known = accesses_.find(path); known != accesses_.end()) {
      known->second = std::min(known->second, access);
    } else if (size_t& bytes = found ? found_bytes_ : missing_bytes_; bytes < max_bytes) {
      bytes += path.size() + bytes_for_a_node;
      order_.emplace_back(accesses_.emplace(path, access).first);
    }
  }

  // Each is a digit for the use, 1 or 0 for found, the path, and a zero byte.
  void print() const {
    for (const auto& entry : order_)
      printf("%d%d%s%c", int(entry->second.second), int(!entry->second.first), entry->first.c_str(),
             '\0');
  }

 private:
  // About 100,000 paths that were found, and as many that were not.
  static constexpr size_t max_bytes = 16 << 20;
  static constexpr size_t bytes_for_a_node = 100;

  using Access = std::pair<bool, Use>;  // missing, use
  std::map<std::string, Access> accesses_;
  std::vector<std::map<std::string, Access>::const_iterator> order_;
  size_t found_bytes_ = 0;
  size_t missing_bytes_ = 0;
};

template <class Header, class Segment>
std::string elf_loader(const Descriptor& file) {
  Header header{};
  if (pread(file.get(), &header, sizeof header, 0) < 0) return "";
  for (size_t i = 0; i < header.e_phnum; ++i) {
    Segment segment{};
    if (pread(file.get(), &segment, sizeof segment, header.e_phoff + i * sizeof segment) <= 0)
      break;
    if (segment.p_type != PT_INTERP) continue;
    std::array<char, 4096> name{};
    if (pread(file.get(), name.data(), name.size() - 1, segment.p_offset) > 0) return name.data();
  }
  return "";
}

// What the kernel opens to run a program: a script's interpreter or an ELF's loader. May be empty.
inline std::string interpreter_of(const std::string& program) {
  struct stat status {};
  if (stat(program.c_str(), &status) != 0 || !S_ISREG(status.st_mode)) return "";
  const Descriptor file(open(program.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC));
  std::array<char, 257> head{};
  if (!file || read(file.get(), head.data(), head.size() - 1) < 0) return "";
  if (memcmp(head.data(), ELFMAG, SELFMAG) == 0)
    return head[EI_CLASS] == ELFCLASS32 ? elf_loader<Elf32_Ehdr, Elf32_Phdr>(file)
                                        : elf_loader<Elf64_Ehdr, Elf64_Phdr>(file);
  if (memcmp(head.data(), "#!", 2) != 0) return "";
  const char* name = &head[2] + strspn(&head[2], " \t");
  return {name, strcspn(name, " \t\n")};
}

}  // namespace packscore
