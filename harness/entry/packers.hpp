// The programs that may pack a decoder of one file, under rules that list them.
#pragma once

#include "harness/package/zip.hpp"

namespace packscore {

struct PackedFile {
  std::string packer;
  std::string bytes;
};

// The smallest that those of `packers` which are installed can make. Throws Blocked if none is.
PackedFile pack_smallest(const ZipEntry& file, const Strings& packers);
// Unpacks in the sandbox, and within limits. Throws Blocked if the packer is not installed, and a
// Failure unless the packed file holds just the plain file `name`.
std::string unpack_single(const fs::path& packed, const std::string& packer,
                          const std::string& name);

// "decoder.7z"
std::string packed_decoder_name(const std::string& packer);
// Shell lines that unpack the file `name` from `packed` into the current folder.
Strings unpack_lines(const std::string& packer, const std::string& packed, const std::string& name);

}  // namespace packscore
