// A decoder as the Calgary Challenge wants it: one file, which takes only a data file's name.
#pragma once

#include "harness/entry/sheet.hpp"
#include "harness/score/rules.hpp"

namespace packscore {

// The one file of such a decoder: decode.cpp, decode.c, decode.pl, or the executable, decode.
std::string own_main_file(const Recipe& program);
// Whether a run's decoder already takes a data file's name and picks its own output.
bool has_own_main(const PackedProgram& decoder, const Rules& rules);

// Gives a run's decoder with no build script and, unless it has its own, with a new main that calls
// the old. With `solid_bytes`, the new main cuts what was decoded into files of those lengths.
// Throws a UsageError, which starts with `name`, if it cannot be built or called that way.
PackedProgram with_own_main(PackedProgram decoder, const std::string& name, const Rules& rules,
                            const std::optional<std::vector<uint64_t>>& solid_bytes);
// The name that the new main gives to the file of this index.
std::string restored_name(size_t index, bool solid);

// The compile command is not counted, so it must be a plain one that can carry no data.
// Gives what is wrong with it, if anything.
std::optional<std::string> own_main_fault(const Recipe& program, const Rules& rules);

}  // namespace packscore
