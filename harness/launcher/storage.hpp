// How much a command holds in files: on disk, and in memory outside its processes.
#pragma once

#include <sys/msg.h>
#include <sys/shm.h>
#include <sys/stat.h>
#include <sys/statvfs.h>

#include "harness/launcher/process_tree.hpp"

namespace packscore {

constexpr uint64_t least_file_bytes = 1024;  // so that empty files are not free

inline uint64_t total_of(const std::map<ino_t, uint64_t>& bytes) {
  uint64_t total = 0;
  for (const auto& [inode, size] : bytes) total += size;
  return total;
}

// Files that are open but have no name, by inode.
struct NamelessFiles {
  std::map<ino_t, uint64_t> memory_bytes;
  std::map<ino_t, uint64_t> disk_bytes;

  // Files on `counted_device` are left out. Those from `memory_folder` count as memory.
  NamelessFiles(const std::vector<Process>& tree, std::optional<dev_t> counted_device,
                const std::string& memory_folder) {
    for (const Process& process : tree)
      for_each_entry(AT_FDCWD, proc_path(process.id, "fd"), [&](int folder, const char* name) {
        struct stat file {};
        if (fstatat(folder, name, &file, 0) != 0 || !S_ISREG(file.st_mode) || file.st_nlink > 0 ||
            file.st_dev == counted_device)
          return;
        const std::string origin = read_link(name, folder);
        const bool in_memory = origin.starts_with("/memfd:") ||
                               (!memory_folder.empty() && lies_under(origin, memory_folder));
        (in_memory ? memory_bytes : disk_bytes)[file.st_ino] = file.st_blocks * 512;
      });
  }
};

// What the files under a folder take. Follows no link and enters no other file system.
inline uint64_t folder_bytes(int parent, const char* name, dev_t device, int depth = 0) {
  constexpr uint64_t unmeasurable = 1ULL << 50;  // over any limit
  constexpr int max_depth = 200;
  const Descriptor folder(openat(parent, name, O_PATH | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC));
  struct stat status {};
  if (!folder || fstat(folder.get(), &status) != 0 || status.st_dev != device) return 0;
  if (depth > max_depth) return unmeasurable;
  constexpr mode_t listable = S_IRUSR | S_IXUSR;
  if ((status.st_mode & listable) != listable)
    chmod(folder.path().c_str(), status.st_mode | listable);
  uint64_t bytes = 0;
  for_each_entry(folder.get(), ".", [&](int within, const char* entry) {
    struct stat file {};
    if (bytes >= unmeasurable || fstatat(within, entry, &file, AT_SYMLINK_NOFOLLOW) != 0) return;
    const uint64_t names = S_ISDIR(file.st_mode) ? 1 : std::max<uint64_t>(file.st_nlink, 1);
    bytes += std::max(least_file_bytes, file.st_blocks * 512 / names);
    if (S_ISDIR(file.st_mode)) bytes += folder_bytes(within, entry, device, depth + 1);
  });
  return std::min(bytes, unmeasurable);
}

inline dev_t device_of(const std::string& path) {
  struct stat status {};
  stat(path.c_str(), &status);
  return status.st_dev;
}

inline uint64_t folder_bytes(const std::string& path) {
  return folder_bytes(AT_FDCWD, path.c_str(), device_of(path));
}

struct Space {
  uint64_t used_bytes = 0;
  uint64_t free_bytes = UINT64_MAX;
};

// Of the file system that holds `path`.
inline Space space_at(const std::string& path) {
  constexpr uint64_t few_files = 100;  // a disk with no inodes left is full too
  struct statvfs space {};
  if (statvfs(path.c_str(), &space) != 0 || space.f_blocks == 0) return {};
  return {(space.f_blocks - space.f_bfree) * space.f_frsize +
              (space.f_files - space.f_ffree) * least_file_bytes,
          space.f_files > 0 && space.f_favail < few_files ? 0 : space.f_bavail * space.f_frsize};
}

// In the System V segments and queues of this IPC namespace.
inline uint64_t system_v_bytes() {
  union {
    shmid_ds asked;
    shm_info totals;
  } segments{};
  union {
    msqid_ds asked;
    msginfo totals;
  } queues{};
  shmctl(0, SHM_INFO, &segments.asked);
  msgctl(0, MSG_INFO, &queues.asked);
  return (segments.totals.shm_rss + segments.totals.shm_swp) * sysconf(_SC_PAGESIZE) +
         queues.totals.msgtql;
}

}  // namespace packscore
