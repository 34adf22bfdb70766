// A decoder as the Calgary Challenge wants it: C++ source that takes only a data file's name.
#pragma once

#include "harness/entry/sheet.hpp"
#include "harness/manifest/compressor.hpp"

namespace packscore {

constexpr const char* own_main_source = "decode.cpp";

// `source` is the compressor's joined decoder. Gives it with its main renamed and a new one added.
// With `solid_bytes`, the new main cuts what was decoded into files of those lengths.
// Throws a UsageError if the decoder cannot be called that way.
std::string with_own_main(const std::string& source, const Compressor& compressor,
                          const std::optional<std::vector<uint64_t>>& solid_bytes);
// The name that the new main gives to the corpus's file of this index.
std::string restored_name(size_t index, bool solid);

// Throws a UsageError for a compiler flag that an entry may not use.
PackedProgram own_main_program(const Compressor& compressor);
// The compile command is not counted, so it must be a plain one that can carry no data.
// Gives what is wrong with it, if anything.
std::optional<std::string> own_main_fault(const PackedProgram& program);

}  // namespace packscore
