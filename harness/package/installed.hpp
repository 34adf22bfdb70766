// Finding out about the programs that are installed here, for those who say what is free.
#pragma once

#include <map>
#include <mutex>
#include <optional>

#include "harness/package/free.hpp"

namespace packscore {

// Keeps what was worked out, for all threads. Two of them may both work out the same thing.
template <class T>
class Memo {
 public:
  T get(const std::string& key, const auto& make) {
    std::unique_lock lock(mutex_);
    if (const auto known = values_.find(key); known != values_.end()) return known->second;
    lock.unlock();
    T value = make();
    lock.lock();
    return values_.emplace(key, std::move(value)).first->second;
  }

 private:
  std::mutex mutex_;
  std::map<std::string, T> values_;
};

// With every link followed. A path that leads nowhere is given back.
fs::path real_path(const fs::path& path);
// The same place with no "..", and with its links kept where that is possible.
fs::path without_dots(const fs::path& path);
bool same_file(const fs::path& one, const fs::path& other);
// Sorted; none if the folder cannot be listed.
std::vector<fs::path> folder_entries(const fs::path& folder);
// Whether `name` matches one of the shell patterns, which spaces part.
bool matches_any(std::string_view patterns, const std::string& name);
// "python" for python3.11, and "g++" for g++-12.
std::string without_version(const std::string& name);

// Each program of that name, in the order of PATH and then of the system's folders.
std::vector<fs::path> programs_named(const std::string& name);
// Whether the real file lies where programs are installed, and not among a user's own files.
bool is_installed(const fs::path& program);
// The folder in which a program keeps its other files: its own, or the one above if it lies in
// PREFIX/bin and has a folder in ../share or speaks of such a path. Nothing for a program of the
// system's.
std::optional<fs::path> program_home(const fs::path& program);
// The program that a version manager such as pyenv, asdf or rustup starts in place of this one;
// the program itself if it is no such shim.
fs::path behind_shim(const fs::path& program);

// All that a command prints, run in the sandbox; nothing if it fails. The answer is kept in the
// cache for as long as the file `subject` stays the same.
std::optional<std::string> ask_about(const fs::path& subject, const Strings& command);
// The rest of each line of `answer` that starts with `label`.
Strings labelled(const std::string& answer, std::string_view label);

// Shows a program or a library, with the libraries that it links.
void show_linked(FreeWorld& world, const fs::path& file);
// As `show_linked`, and a command finds it by its name.
void show_program(FreeWorld& world, const fs::path& program);
// Shows the entries of a folder that match one of the patterns.
void show_matching(FreeWorld& world, const fs::path& folder, std::string_view patterns);
// Calls `enter` on all that lies under a folder, and goes into a folder only if it returns true.
void walk_folder(const fs::path& folder,
                 const std::function<bool(const fs::directory_entry&)>& enter);

}  // namespace packscore
