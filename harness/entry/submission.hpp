// An entry as its judge wants it: the very files, and the row or the facts that go with them.
#pragma once

#include "harness/entry/steps.hpp"

namespace packscore {

EntryPlaces places_as_sent(const Entry& entry);
// A row of the benchmark's table, or the facts that the contest asks for.
std::string judges_text(const Entry& entry);

// Throws a UsageError unless the folder can be made, or is empty. `folder` may be "".
void require_free_folder(const fs::path& folder);
// The folder appears whole, or not at all.
void write_submission(const Entry& entry, const fs::path& folder);

}  // namespace packscore
