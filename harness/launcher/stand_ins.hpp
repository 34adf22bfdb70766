// Under Landlock, /dev/shm and /tmp are the machine's, and so out of reach. But the C library puts
// semaphores, shared memory and tmpfile() there whatever TMPDIR says. The few calls that it makes
// for them are served from folders of the command's own.
#pragma once

#include "harness/launcher/question.hpp"
#include "harness/launcher/request.hpp"

namespace packscore {

class StandIns {
 public:
  explicit StandIns(const Request& request)
      : shared_memory_(open(request.shared_memory.c_str(), O_PATH | O_CLOEXEC)),
        temporary_(open((request.scratch + "/tmp").c_str(), O_PATH | O_NOFOLLOW | O_CLOEXEC)) {}

  // Any call that is not about these folders is left to Landlock.
  void answer(const Question& question) const {
    const Call call = question.call;
    const size_t first = call == Call::openat || call == Call::linkat || call == Call::unlinkat;
    const auto place = place_of(question.text(first));
    if (!place) return question.let_through();
    const char* name = place->name.c_str();
    if (call == Call::unlink || call == Call::unlinkat)
      return question.answer(unlinkat(place->folder, name, 0));
    if (call == Call::link || call == Call::linkat) {
      const auto to = place_of(question.text(2 * first + 1));
      if (!to) return question.fail(EXDEV);
      return question.answer(linkat(place->folder, name, to->folder, to->name.c_str(), 0));
    }
    const int flags = question.integer(first + 1);
    const Descriptor file(openat(place->folder, name, flags | O_NOFOLLOW | O_CLOEXEC,
                                 question.integer(first + 2) & ACCESSPERMS));
    question.answer(question.give(file, flags & O_CLOEXEC));
  }

 private:
  struct Place {
    int folder;
    std::string name;  // one step, so that no link is followed
  };

  [[nodiscard]] std::optional<Place> place_of(const std::optional<std::string>& path) const {
    if (!path) return std::nullopt;
    for (const auto& [real, own] : {std::pair{std::string_view("/dev/shm"), shared_memory_.get()},
                                    {"/tmp", temporary_.get()}}) {
      if (*path == real) return Place{own, "."};
      if (!lies_under(*path, real)) continue;
      const std::string name = path->substr(real.size() + 1);
      if (name.find('/') == std::string::npos && name != "..") return Place{own, name};
    }
    return std::nullopt;
  }

  Descriptor shared_memory_;
  Descriptor temporary_;
};

}  // namespace packscore
