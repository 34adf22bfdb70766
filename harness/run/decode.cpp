#include "harness/run/decode.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>

namespace packscore {

void set_fixed_time(const File& file) {
  constexpr timespec year_2000{946'684'800, 0};
  futimens(file.descriptor(), std::array{year_2000, year_2000}.data());
}

Digest stage_archive(const fs::path& archive, const Workspace& workspace) {
  File copy(workspace.path(archive_name), O_WRONLY | O_CREAT | O_EXCL, 0600);
  Digest digest = copy_and_hash(archive, copy);
  set_fixed_time(copy);
  return digest;
}

Decoded decode_archive(const Invocation& decoder, const fs::path& archive, const Limits& limits,
                       Workspace& workspace) {
  stage_archive(archive, workspace);
  Decoded decoded{workspace.run(decoder, limits, archive_name, output_name), {}, {}, {}};
  Outcome& outcome = decoded.outcome;
  const auto output = workspace.product(output_name);
  if (outcome.status == Status::ok && output) {
    decoded.output = *output;
    decoded.digest = hash_file(*output);
    return decoded;
  }
  if (outcome.status == Status::ok) {
    outcome.status = Status::failed;
    outcome.ending += " but wrote no plain file";
  }
  decoded.fault = outcome.describe("the decoder");
  if (contains(outcome.log, "No such file") || contains(outcome.log, "not found"))
    *decoded.fault +=
        " (a decoder sees only the system, the archive, and the files that its command names or "
        "that are declared for it)";
  return decoded;
}

std::optional<uint64_t> first_difference(const fs::path& output,
                                         const std::vector<fs::path>& originals) {
  const File restored(output, O_RDONLY);
  std::optional<uint64_t> difference;
  uint64_t offset = 0;
  std::string buffer;
  for (const fs::path& original : originals)
    File(original, O_RDONLY).read_all([&](std::string_view piece) {
      if (difference) return;
      buffer.resize(piece.size());
      buffer.resize(std::max<ssize_t>(
          pread(restored.descriptor(), buffer.data(), buffer.size(), off_t(offset)), 0));
      if (buffer != piece)
        difference = offset + (std::ranges::mismatch(piece, buffer).in1 - piece.begin());
      offset += piece.size();
    });
  if (!difference && fs::file_size(output) > offset) return offset;
  return difference;
}

}  // namespace packscore
