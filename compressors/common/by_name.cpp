#include "compressors/common/by_name.hpp"

#include <unistd.h>

#include <cinttypes>
#include <filesystem>

namespace packscore {
namespace {

bool has_suffix(const std::string& path, const std::string& suffix) {
  return std::filesystem::path(path).extension() == suffix;
}

std::string without_suffix(const std::string& path, const std::string& suffix) {
  return has_suffix(path, suffix) ? path.substr(0, path.size() - suffix.size()) : path;
}

std::string output_name(const std::string& path, const std::string& suffix,
                        const FileRequest& request) {
  if (request.action == Action::test) return "/dev/null";
  if (request.to_stdout || path == "-") return "-";
  if (request.action == Action::decode && !has_suffix(path, suffix))
    fail("its name does not end in " + suffix + "; rename it, or give -c to write to stdout");
  if (request.action == Action::decode) return without_suffix(path, suffix);
  if (has_suffix(path, suffix) && !request.force)
    fail("its name ends in " + suffix + " already; give --force to compress it again");
  return path + suffix;
}

double ratio(const ArchiveSizes& sizes) {
  return double(sizes.raw_bytes) / double(sizes.archive_bytes);
}

}  // namespace

void refuse_terminal(Action action, const std::string& input, const std::string& output) {
  if (action == Action::encode && output == "-" && isatty(STDOUT_FILENO))
    throw UsageError("will not write an archive to a terminal; see --help");
  if (action != Action::encode && input == "-" && isatty(STDIN_FILENO))
    throw UsageError("will not read an archive from a terminal; see --help");
}

void print_list_head() {
  printf("%14s %14s %8s  %s\n", "compressed", "uncompressed", "ratio", "name");
}

void handle_file(const Codec& codec, std::string path, const FileRequest& request,
                 const ArchiveSettings& settings) {
  const std::string suffix = std::string(".") + codec.format().name;
  const bool reads_archive = request.action != Action::encode;
  if (reads_archive && path != "-" && access(path.c_str(), F_OK) != 0 &&
      access((path + suffix).c_str(), F_OK) == 0)
    path += suffix;
  InputFile input(path);
  if (request.action == Action::list) {
    if (!request.force) refuse_terminal(request.action, path, "-");
    const ArchiveSizes sizes = measure_archive(codec, input);
    printf("%14" PRIu64 " %14" PRIu64 " %8.3f  %s\n", sizes.archive_bytes, sizes.raw_bytes,
           ratio(sizes), without_suffix(path, suffix).c_str());
    if (fflush(stdout) != 0) fail("cannot write to stdout");
    return;
  }

  const std::string name = output_name(path, suffix, request);
  if (!request.force) refuse_terminal(request.action, path, name);
  const bool beside = request.action != Action::test && name != "-";
  if (beside && !input.size_bytes()) fail("it is not a plain file; give -c to write to stdout");
  OutputFile output(name, input, request.force, beside ? Naming::derived : Naming::given);
  const ArchiveSizes sizes =
      (reads_archive ? decode_archive : encode_archive)(codec, input, output, settings);
  const bool removes = beside && request.remove_input;
  if (removes) output.flush_to_disk();
  output.commit();
  if (removes) input.remove();
  if (request.verbose)
    fprintf(stderr, "%s: %" PRIu64 " bytes in an archive of %" PRIu64 ", ratio %.3f%s%s\n",
            path == "-" ? "stdin" : path.c_str(), sizes.raw_bytes, sizes.archive_bytes,
            ratio(sizes),
            beside                           ? "; wrote "
            : request.action == Action::test ? "; sound"
                                             : "",
            beside ? name.c_str() : "");
}

}  // namespace packscore
