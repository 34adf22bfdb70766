#include "harness/package/elf.hpp"

#include <elf.h>

#include <algorithm>
#include <cstring>
#include <fstream>
#include <set>

#include "harness/base/places.hpp"
#include "harness/package/installed.hpp"

namespace packscore {
namespace {

// Far beyond any real file's. It bounds the work on a damaged one.
constexpr size_t max_dynamic_tags = 4096;

template <class T>
std::vector<T> records_at(std::ifstream& file, uint64_t offset, size_t count) {
  std::vector<T> records(count);
  file.seekg(std::streamoff(offset));
  file.read(reinterpret_cast<char*>(records.data()), std::streamsize(count * sizeof(T)));
  return records;
}

std::string text_at(std::ifstream& file, uint64_t offset) {
  char text[8192] = "";
  file.seekg(std::streamoff(offset));
  file.getline(text, sizeof text, '\0');
  return text;
}

Strings run_path_folders(std::string list, const fs::path& path) {
  for (const char* origin : {"$ORIGIN", "${ORIGIN}"})
    list = replace_all(list, origin, real_path(path).parent_path().string());
  return split(list, ':');
}

template <class Header, class Segment, class Section, class Tag>
std::optional<ElfFile> parse_elf(std::ifstream& file, const fs::path& path) {
  const Header header = records_at<Header>(file, 0, 1)[0];
  ElfFile elf;
  elf.word_bits = 8 * sizeof header.e_entry;
  elf.machine = header.e_machine;
  const auto segments = records_at<Segment>(file, header.e_phoff, header.e_phnum);
  uint64_t end = header.e_shoff + header.e_shnum * sizeof(Section);
  for (const Section& section : records_at<Section>(file, header.e_shoff, header.e_shnum))
    if (section.sh_type != SHT_NOBITS)
      end = std::max<uint64_t>(end, section.sh_offset + section.sh_size);
  std::vector<Tag> tags;
  for (const Segment& segment : segments) {
    end = std::max<uint64_t>(end, segment.p_offset + segment.p_filesz);
    if (segment.p_type == PT_INTERP) elf.loader = text_at(file, segment.p_offset);
    if (segment.p_type == PT_LOAD && (segment.p_flags & PF_X) &&
        segment.p_filesz > elf.code_bytes) {
      elf.code_offset = segment.p_offset;
      elf.code_bytes = segment.p_filesz;
    }
    if (segment.p_type == PT_DYNAMIC)
      tags = records_at<Tag>(file, segment.p_offset,
                             std::min<size_t>(segment.p_filesz / sizeof(Tag), max_dynamic_tags));
  }
  uint64_t strings = 0;
  for (const Tag& tag : tags)
    for (const Segment& segment : segments)
      if (tag.d_tag == DT_STRTAB && segment.p_type == PT_LOAD &&
          tag.d_un.d_ptr - segment.p_vaddr < segment.p_filesz)
        strings = tag.d_un.d_ptr - segment.p_vaddr + segment.p_offset;
  for (const Tag& tag : tags) {
    if (tag.d_tag == DT_NEEDED) elf.needed.push_back(text_at(file, strings + tag.d_un.d_val));
    if (tag.d_tag == DT_RPATH || tag.d_tag == DT_RUNPATH)
      elf.run_path = run_path_folders(text_at(file, strings + tag.d_un.d_val), path);
  }
  if (!file) return std::nullopt;
  const uint64_t bytes = file.seekg(0, std::ios::end).tellg();
  elf.trailing_bytes = bytes - std::min(bytes, end);
  return elf;
}

// Where the loader also looks outside a closed world.
const std::vector<fs::path>& configured_library_folders() {
  static const auto folders = [] {
    Strings lines = split(environment_variable("LD_LIBRARY_PATH").value_or(""), ':');
    for (const fs::path& list : folder_entries("/etc/ld.so.conf.d")) {
      std::ifstream file(list);
      for (std::string line; std::getline(file, line);) lines.push_back(trim(line));
    }
    std::erase_if(lines, [](const std::string& line) { return !line.starts_with('/'); });
    return std::vector<fs::path>(lines.begin(), lines.end());
  }();
  return folders;
}

class LibrarySearch {
 public:
  explicit LibrarySearch(const ElfFile& root)
      : root_(root),
        defaults_(default_library_folders(root.loader.empty() ? system_loader()
                                                              : fs::path(root.loader))) {
    follow(root, {});
  }
  std::vector<LinkedLibrary> found;

 private:
  void follow(const ElfFile& file, std::vector<fs::path> run_path) {
    run_path.insert(run_path.begin(), file.run_path.begin(), file.run_path.end());
    for (const std::string& name : file.needed)
      if (seen_.insert(name).second && !take(name, run_path, run_path, false) &&
          !take(name, defaults_, run_path, false))
        take(name, configured_library_folders(), run_path, true);
  }

  bool take(const std::string& name, const std::vector<fs::path>& folders,
            const std::vector<fs::path>& run_path, bool off_path) {
    for (const fs::path& folder : folders) {
      const auto library = folder.is_absolute() ? read_elf(folder / name) : std::nullopt;
      if (!library || library->machine != root_.machine || library->word_bits != root_.word_bits)
        continue;
      found.push_back({without_dots(folder) / name, off_path});
      follow(*library, run_path);
      return true;
    }
    return false;
  }

  const ElfFile& root_;
  std::vector<fs::path> defaults_;
  std::set<std::string> seen_;
};

}  // namespace

std::optional<ElfFile> read_elf(const fs::path& path) {
  if (!is_file(path)) return std::nullopt;
  std::ifstream file(path, std::ios::binary);
  const auto identity = records_at<char>(file, 0, EI_NIDENT);
  if (!file || memcmp(identity.data(), ELFMAG, SELFMAG) != 0) return std::nullopt;
  return identity[EI_CLASS] == ELFCLASS64
             ? parse_elf<Elf64_Ehdr, Elf64_Phdr, Elf64_Shdr, Elf64_Dyn>(file, path)
             : parse_elf<Elf32_Ehdr, Elf32_Phdr, Elf32_Shdr, Elf32_Dyn>(file, path);
}

std::vector<fs::path> default_library_folders(const fs::path& loader) {
  // A loader lies beside its C library, in a folder that may have a twin under /usr.
  const fs::path home = real_path(loader).parent_path();
  const fs::path twin = home.lexically_relative(is_within(home, "/usr") ? "/usr" : "/");
  return {"/" / twin, "/usr" / twin, "/lib64", "/usr/lib64", "/lib", "/usr/lib"};
}

std::vector<LinkedLibrary> linked_libraries(const fs::path& file) {
  const auto elf = read_elf(file);
  return elf ? LibrarySearch(*elf).found : std::vector<LinkedLibrary>();
}

const fs::path& system_loader() {
  static const fs::path loader = read_elf("/bin/sh").value_or(ElfFile()).loader;
  return loader;
}

}  // namespace packscore
