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

// The names of the manifests in a folder, sorted and without ".json".
Strings manifest_names(const fs::path& folder);

}  // namespace packscore
