// What a manifest says belongs in a package. The closed world then finds what else it needs.
#pragma once

#include <functional>

#include "harness/manifest/compressor.hpp"
#include "harness/package/packed.hpp"

namespace packscore {

// Whether the file at a canonical path is data that is scored, and so no part of any program.
using IsOriginal = std::function<bool(const fs::path&)>;

// `compressor` has been through `build_compressor`. Files that the decode command names go into the
// package, unless they are originals. Throws Blocked or a Failure.
PackedProgram declared_decoder(const Compressor& compressor, const IsOriginal& is_original);

// The encoder with its libraries and the files that it names, for rules that count it. They want
// an executable, so there is nothing for a script, or for a program that is too large to count.
std::optional<PackedProgram> declared_encoder(const Compressor& compressor,
                                              const IsOriginal& is_original);

// For a package of source: the zip of the stripped program that it built in `folder`, with the
// files that this needs. Nothing if that is not a compiled program.
std::optional<uint64_t> built_program_bytes(const PackedProgram& program, const fs::path& folder);

}  // namespace packscore
