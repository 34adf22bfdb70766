// A packed program in the closed world. Where it fails there, it is watched with more in view, and
// what it needs joins its package. docs/closed-world.md has the rules.
#pragma once

#include <atomic>
#include <mutex>

#include "harness/trial/needs.hpp"
#include "harness/trial/trial.hpp"

namespace packscore {

// What becomes of a file that a package lacks.
enum class Growth {
  adds,      // it is added, unless it is one of the machine's settings
  corrects,  // it is added whatever it is, to a package that is only weighed and never published
  refuses,   // the attempt fails, and names it
};

// Where needs are looked for.
struct Surroundings {
  Growth growth = Growth::refuses;
  Reuse reuse = Reuse::never;
  View view = {Sight::system};            // what it hides is hidden in the closed world too
  std::vector<fs::path> neighbours = {};  // folders whose files seem to lie beside the package's
  IsOriginal is_original = [](const fs::path&) { return false; };
};

// For what is in a run's or an entry's `folder`. Format version 1 let a decoder see the system, so
// its packages are corrected; later ones must be enough.
Surroundings strangers_surroundings(int format_version, const fs::path& folder);

// It may be used from several threads. Its package is the union of what all attempts needed.
class ClosedProgram {
 public:
  struct State {
    PackedProgram program;
    Installed installed;
    Runnable runnable;
    Freedom freedom;
    Runnable narrow;  // shown only the runtimes that it links, so its sandbox is quicker to make

    // source, program, script or self_extracting
    [[nodiscard]] std::string kind() const;
    // The free interpreters that a total rests on, if any.
    [[nodiscard]] std::optional<std::string> interpreter() const;
  };
  using Attempter = std::function<Attempt(const Runnable&)>;

  // Builds it. `role` is "decoder" or "compressor", and `owner` the compressor's name, for
  // progress. Throws Blocked, or a Failure with the build's first error.
  ClosedProgram(const PackedProgram& program, Surroundings surroundings, std::string role,
                const std::string& owner = "");

  [[nodiscard]] std::shared_ptr<const State> state() const;
  // `attempter` is called once if the package is enough, and otherwise many times. An attempt that
  // is given back as ok was closed, and was not watched.
  Attempt run(const Attempter& attempter);
  // Makes free the interpreter of a self-extracting archive, if it is a script.
  void admit_interpreter_of(const fs::path& archive);
  // Takes in what was added to another copy. False if that is not a copy of the same program.
  bool adopt(const PackedProgram& other);

 private:
  using StatePointer = std::shared_ptr<const State>;
  struct Search;

  [[nodiscard]] StatePointer state_of(PackedProgram program, Installed installed) const;
  [[nodiscard]] StatePointer prepare(PackedProgram program, const std::string& label = "") const;
  [[nodiscard]] Search search_build(const PackedProgram& program,
                                    const std::function<bool(const PackedProgram&)>& works) const;
  [[nodiscard]] Search search_run(const State& state, const Attempter& attempter) const;
  [[nodiscard]] std::optional<std::string> objection(const Needs& needs) const;
  // One attempt in the closed world.
  Attempt attempt_closed(const State& state, const Attempter& attempter);
  void set_state(StatePointer state);

  Surroundings surroundings_;
  std::string role_;
  std::mutex search_mutex_;
  mutable std::mutex state_mutex_;
  StatePointer state_;
  std::atomic<bool> quick_ =
      false;  // its last attempt was so short that the sandbox's cost matters
  std::atomic<bool> narrow_failed_ = false;
};

}  // namespace packscore
