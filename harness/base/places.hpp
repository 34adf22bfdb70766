// Where things are. The build tree and an installed tree have one layout, and both can be moved.
#pragma once

#include <optional>

#include "harness/base/files.hpp"
#include "harness/base/text.hpp"

namespace packscore {

// A variable that is unset or empty has no value.
std::optional<std::string> environment_variable(const char* name);

// Holds packscore and the built-in compressors.
fs::path bin_folder();
fs::path launcher_path();
fs::path manifests_folder();
// PACKSCORE_CORPORA, or under the XDG data folder.
fs::path corpus_store();
// PACKSCORE_CACHE, or under the XDG cache folder.
fs::path cache_folder();

// Why programs cannot be made and run in a folder, such as "cannot be written"; nothing if they
// can.
std::optional<std::string> work_folder_fault(const fs::path& folder);
// Where temporary folders go: TMPDIR if that serves, or else the first usual place that does.
// Throws Blocked if none does.
const fs::path& scratch_folder();
// `preferred`, which is made if it is missing, or the above where that does not serve.
fs::path scratch_folder(const fs::path& preferred);
// The cache, or where that does not serve, a folder that lasts only as long as this process.
const fs::path& usable_cache();
// The corpus store, made if it is missing. Throws a Failure that names the variable to set.
fs::path writable_corpus_store();
// Whether the folder can be written, or else could be made.
bool can_write_in(const fs::path& folder);

// What this process may use: in a container, its limits and not the host's figures.
int usable_cores();
uint64_t usable_memory_bytes();

// The names of the manifests in a folder, sorted and without ".json".
Strings manifest_names(const fs::path& folder);

}  // namespace packscore
