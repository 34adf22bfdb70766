// Shell lines that rebuild and decode an entry on a machine without packscore.
#pragma once

#include "harness/entry/entry.hpp"

namespace packscore {

// Where an entry's parts lie, from the folder in which the steps start.
struct EntryPlaces {
  std::string decoder;  // a packed file, a folder if it ends in a slash, or empty if there is none
  std::string compressor;
  Strings data;  // in the order of `data_files`
};
// As in the entry's own zip.
EntryPlaces places_in_zip(const Entry& entry);

// The name that the steps give to the corpus's file of this index, if they choose it.
std::string restored_as(const Entry& entry, size_t index);
Strings decode_steps(const Entry& entry, const EntryPlaces& places);
// They follow the decode's, and check that the compressor makes the same archives.
Strings encode_steps(const Entry& entry, const EntryPlaces& places);

}  // namespace packscore
