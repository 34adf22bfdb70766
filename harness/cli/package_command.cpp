#include <fmt/core.h>

#include "harness/base/output.hpp"
#include "harness/base/units.hpp"
#include "harness/cli/command.hpp"
#include "harness/package/build.hpp"
#include "harness/package/package.hpp"

namespace packscore {
namespace {

std::string spec;
std::string out;

int package() {
  require_writable(out, "--out");
  const DecoderPackage package = make_decoder_package(build_compressor(resolve_spec(spec)[0]));
  write_file(out, package.zip);
  fmt::print(stderr, "{}: {} bytes\n", out, group_digits(package.zip.size()));
  if (package.note) fmt::print(stderr, "Note: {}\n", *package.note);
  return exit_ok;
}

const Registration command({"package",
                            "Write a compressor's decoder package",
                            {{"SPEC", "", "name, name:preset or a manifest's path", &spec, true},
                             {"--out", "FILE", "The zip to write", &out, true}},
                            package});

}  // namespace
}  // namespace packscore
