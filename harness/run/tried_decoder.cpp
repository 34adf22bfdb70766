#include "harness/run/tried_decoder.hpp"

#include <fmt/format.h>

#include "harness/base/error.hpp"
#include "harness/run/row.hpp"

namespace packscore {

PackedProgram tried_decoder(const Compressor& compressor) {
  const TempFolder folder;
  std::string text;
  for (int line = 0; line < 40; ++line) text += fmt::format("Line {} of a small text.\n", line);
  write_file(folder.path() / "text", text);
  const Plan plan{{find_dataset("./text", folder.path())}, {compressor}, {}, {}, {}};
  const Contender contender = prepare_contender(plan, 0, folder.path() / "run");
  if (contender.status == Status::blocked) throw Blocked(contender.reason);
  require(contender.status == Status::ok, contender.reason);
  const Row row = run_row(plan, jobs_of(plan)[0], contender, folder.path() / "run");
  if (row.status != Status::ok)
    fmt::print(stderr,
               "packscore: warning: a small text did not make the round trip, so the package may "
               "lack files that it needs: {}\n",
               *row.reason);
  return contender.decoder->state()->program;
}

}  // namespace packscore
