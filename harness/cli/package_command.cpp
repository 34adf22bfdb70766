#include <fmt/format.h>

#include "harness/base/output.hpp"
#include "harness/base/units.hpp"
#include "harness/cli/command.hpp"
#include "harness/package/packer.hpp"
#include "harness/run/kept_packages.hpp"
#include "harness/run/tried_decoder.hpp"

namespace packscore::package_command {
namespace {

std::string spec;
std::string out;

int package() {
  require_writable(out, "--out");
  Compressor compressor = resolve_spec(spec)[0];
  const bool names_preset = contains(spec, ":") && !is_file(spec);
  if (!names_preset) compressor = for_every_preset(compressor);
  const PackedProgram decoder = tried_decoder(compressor);
  const std::string zip = cached_zip(decoder.files);
  write_file(out, zip);
  announce_additions(compressor.name, {}, added_files(decoder));
  fmt::print(stderr, "{}: {} bytes\n", out, group_digits(zip.size()));
  if (decoder.recipe.needs)
    fmt::print(stderr, "Note: the decoder's size is unknown: it needs {}\n", *decoder.recipe.needs);
  return exit_ok;
}

const Registration command({"package",
                            "Write a compressor's decoder package",
                            {{"SPEC", "", "name, name:preset or a manifest's path", &spec, true},
                             {"--out", "FILE", "The zip to write", &out, true}},
                            package});

}  // namespace
}  // namespace packscore::package_command
