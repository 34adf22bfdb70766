#include "harness/cli/command.hpp"
#include "harness/init/init.hpp"
#include "harness/process/sandbox.hpp"

namespace packscore::init_command {
namespace {

std::string subject = ".";
std::string out;
bool allow_unsandboxed = false;

int init() {
  require_sandbox(allow_unsandboxed);
  return write_first_manifest(subject, out) ? exit_ok : exit_failed;
}

const Registration command(
    {"init",
     "Write a first manifest for a folder of sources or for a program",
     {{"FOLDER", "", "A folder, a program's path or a program on PATH; by default this folder",
       &subject},
      {"--out", "FILE", "The manifest; by default FOLDER/packscore.json, or PROGRAM.json", &out},
      {"--allow-unsandboxed", "", "Try the program even if it cannot be isolated",
       &allow_unsandboxed}},
     init});

}  // namespace
}  // namespace packscore::init_command
