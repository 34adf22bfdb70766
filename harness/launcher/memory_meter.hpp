// The peak memory of a process tree. The kernel's counters know only the largest single process.
#pragma once

#include "harness/launcher/budget.hpp"
#include "harness/launcher/process_tree.hpp"

namespace packscore {

// Counting each shared page once (PSS) means walking every page table, at about 10 ms for a
// gigabyte. But the counts of resident pages are free, and give a least and a most. The walk is
// made only where these differ and the truth could be a new peak.
class MemoryMeter {
 public:
  explicit MemoryMeter(uint64_t limit_bytes) : limit_bytes_(limit_bytes) {}

  // `file_bytes` is in files that live in memory, which the tree may or may not have mapped.
  void sample(const std::vector<Process>& tree, uint64_t file_bytes) {
    const auto [least, most] = bounds(tree, file_bytes);
    peak_bytes_ = std::max(peak_bytes_, least);
    const bool unsure = most > peak_bytes_ + std::max(peak_bytes_ / 100, ignored_bytes);
    const bool may_be_over = most > limit_bytes_ && most - limit_bytes_ > overlap_bytes_;
    if (may_be_over || (unsure && walks_.allows())) walk(tree, file_bytes, most);
    seen_.clear();
    for (const Process& process : tree) seen_.insert(process.id);
  }

  [[nodiscard]] uint64_t peak_bytes() const { return peak_bytes_; }

 private:
  // About what the libraries of a few processes overlap by.
  static constexpr uint64_t ignored_bytes = 4 << 20;

  // Between vfork and exec a child shows all its parent's memory as its own, so a forked process
  // counts from its second sample on.
  [[nodiscard]] bool settled(const Process& process) const {
    return !process.forked || seen_.contains(process.id);
  }

  [[nodiscard]] std::pair<uint64_t, uint64_t> bounds(const std::vector<Process>& tree,
                                                     uint64_t file_bytes) const {
    static const uint64_t page_bytes = sysconf(_SC_PAGESIZE);
    uint64_t most = file_bytes;
    uint64_t unshared = 0;  // two processes that each ran a program share no anonymous page
    uint64_t largest_forked = 0;
    uint64_t largest_mapped = file_bytes;
    for (const Process& process : tree) {
      if (!settled(process)) continue;
      unsigned long resident = 0;
      unsigned long mapped = 0;
      if (sscanf(read_proc(process.id, "statm").c_str(), "%*s %lu %lu", &resident, &mapped) != 2)
        continue;
      const uint64_t anonymous = (resident - std::min(mapped, resident)) * page_bytes;
      if (process.forked)
        largest_forked = std::max(largest_forked, anonymous);
      else
        unshared += anonymous;
      largest_mapped = std::max<uint64_t>(largest_mapped, mapped * page_bytes);
      most += resident * page_bytes;
    }
    return {std::max(unshared, largest_forked) + largest_mapped, most};
  }

  void walk(const std::vector<Process>& tree, uint64_t file_bytes, uint64_t most) {
    uint64_t bytes = 0;
    uint64_t mapped_file_bytes = 0;
    walks_.spend_on([&] {
      for (const Process& process : tree) {
        if (!settled(process)) continue;
        errno = 0;
        const std::string rollup = read_proc(process.id, "smaps_rollup");
        const bool secret = errno == EACCES;
        bytes += secret ? number_after(read_proc(process.id, "status"), "\nVmRSS:") * 1024
                        : number_after(rollup, "\nPss:") * 1024;
        mapped_file_bytes += number_after(rollup, "\nPss_Shmem:") * 1024;
      }
    });
    bytes += file_bytes - std::min(file_bytes, mapped_file_bytes);
    overlap_bytes_ = most - std::min(most, bytes);
    peak_bytes_ = std::max(peak_bytes_, std::min(bytes, most));
  }

  uint64_t limit_bytes_;
  uint64_t peak_bytes_ = 0;
  uint64_t overlap_bytes_ = 0;  // by how much the last walk fell short of the most
  std::set<int> seen_;
  Budget walks_{0.004, 0.010, 5};
};

}  // namespace packscore
