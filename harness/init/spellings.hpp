// Trying the usual command lines on a program until one makes a round trip.
#pragma once

#include "harness/init/ways.hpp"
#include "harness/manifest/compressor.hpp"

namespace packscore {

struct SpellingsFound {
  // With its commands, and its names for files, filled in. Variables still lead the commands.
  std::optional<Compressor> working;
  Program decoder;       // the one that `working` decodes with
  Strings half_working;  // otherwise, the first encode command that wrote something
  std::string help;      // what the program says of itself
  size_t tries = 0;
};

// `sample` is a small file. The programs' paths start at the folder of `built`.
SpellingsFound try_spellings(const Compressor& built, const std::vector<Program>& programs,
                             const fs::path& sample);

// A few lines on all that is tried.
std::string spellings_tried();

}  // namespace packscore
