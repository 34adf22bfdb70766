// The packages in a run's folder: all that its rules count besides the archives.
#pragma once

#include "harness/run/contender.hpp"
#include "harness/score/sum.hpp"

namespace packscore {

// Writes the contender's packages, as they are now, under `folder`. Gives its whole record.
CompressorRecord keep_packages(const Contender& contender, const fs::path& folder);
std::vector<ListedFile> listing_of(const PackedProgram& program);
// Fills in what rules that count raw executables need.
void weigh_raw(const PackedProgram& decoder, const PackedProgram& encoder,
               CompressorRecord& record);
// Removes those that have since grown into others.
void remove_outgrown_packages(const Ledger& ledger, const fs::path& folder);

// Each throws a Failure unless the package has the size and the hash that the record gives.
PackedProgram kept_decoder(const CompressorRecord& record, const fs::path& folder);
PackedProgram kept_encoder(const CompressorRecord& record, const fs::path& folder);
// A file that a ledger names. Throws a Failure if it is missing or lies outside `folder`.
fs::path kept_file(const fs::path& folder, const std::optional<std::string>& name,
                   const std::string& what);

// Gives the contender what was added to the packages of `record`. False if the contender is another
// program, whose rows may not stand beside those of the record.
bool adopt_packages(const Contender& contender, const CompressorRecord& record,
                    const fs::path& folder);

// Fills in all that a record says of its decoder but where it is kept.
void describe_decoder(const ClosedProgram::State& state, uint64_t zip_bytes,
                      CompressorRecord& record);
std::vector<AddedFile> added_files(const PackedProgram& program);
// Tells the user, on stderr, of the files that are new in `now`.
void announce_additions(const std::string& name, const std::vector<AddedFile>& before,
                        const std::vector<AddedFile>& now);
// Says that a total of format version 1 was too low, and for want of what.
std::string correction_text(uint64_t stated_bytes, uint64_t total_bytes,
                            const std::vector<AddedFile>& added);
// A command as a ledger shows it.
Strings shown_command(const Strings& command);
Strings shown_command(const Recipe& recipe);

}  // namespace packscore
