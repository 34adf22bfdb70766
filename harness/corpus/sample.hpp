// The synthetic corpus `sample`. Its hashes are released, so its bytes must never change.
#pragma once

#include <cstddef>
#include <string>

namespace packscore {

// The first `bytes` of wiki.xml, server.log, source.c or records.bin.
std::string generate_sample_file(const std::string& name, size_t bytes);

}  // namespace packscore
