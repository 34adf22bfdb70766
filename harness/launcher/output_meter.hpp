// The length of a command's output. Holes count, for the output will be copied or hashed.
#pragma once

#include <fnmatch.h>
#include <sys/stat.h>

#include <algorithm>
#include <set>

#include "harness/launcher/budget.hpp"
#include "harness/launcher/request.hpp"

namespace packscore {

class OutputMeter {
 public:
  explicit OutputMeter(const Request& request) : file_(request.output_file) {
    if (request.picked_output.empty()) return;
    const std::string path = request.scratch + "/work/" + request.picked_output;
    folder_ = path.substr(0, path.rfind('/'));
    for (const char letter : path.substr(folder_.size() + 1))
      pattern_ += letter == '*' ? std::string("*") : std::string{'\\', letter};
    for_each_entry(AT_FDCWD, folder_, [&](int, const char* name) { given_.insert(name); });
  }

  void sample(bool last = false) {
    if (pattern_.empty()) return measure(AT_FDCWD, file_.c_str());
    if (!last && !listings_.allows()) return;
    listings_.spend_on([&] {
      for_each_entry(AT_FDCWD, folder_, [&](int folder, const char* name) {
        if (fnmatch(pattern_.c_str(), name, 0) == 0 && !given_.contains(name))
          measure(folder, name);
      });
    });
  }

  // Of the longest file that may be the output.
  [[nodiscard]] uint64_t peak_bytes() const { return peak_bytes_; }
  // An open-ended pattern fits temporary files too, and those may be longer than the output.
  [[nodiscard]] bool is_sure() const { return !pattern_.ends_with('*'); }

 private:
  void measure(int folder, const char* name) {
    if (struct stat file{};
        fstatat(folder, name, &file, AT_SYMLINK_NOFOLLOW) == 0 && S_ISREG(file.st_mode))
      peak_bytes_ = std::max<uint64_t>(peak_bytes_, file.st_size);
  }

  std::string file_;
  std::string folder_;
  std::string pattern_;
  std::set<std::string> given_;  // there from the start, as the input is
  uint64_t peak_bytes_ = 0;
  Budget listings_{0.002, 0.002, 2};
};

}  // namespace packscore
