// A decoder as the Calgary Challenge wants it: C++ source that takes only a data file's name.
#pragma once

#include "harness/entry/sheet.hpp"

namespace packscore {

constexpr const char* own_main_source = "decode.cpp";

// `decoder` is a package of joined source. Gives it with no build script, with its main renamed,
// and with a new one. With `solid_bytes`, the new main cuts what was decoded into files of those
// lengths. Throws a UsageError, which starts with `name`, if it cannot be built or called that way.
PackedProgram with_own_main(PackedProgram decoder, const std::string& name,
                            const std::optional<std::vector<uint64_t>>& solid_bytes);
// The name that the new main gives to the corpus's file of this index.
std::string restored_name(size_t index, bool solid);

// The compile command is not counted, so it must be a plain one that can carry no data.
// Gives what is wrong with it, if anything.
std::optional<std::string> own_main_fault(const Recipe& program);

}  // namespace packscore
