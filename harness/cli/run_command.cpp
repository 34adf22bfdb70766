// run, resume, and the task that a cluster runs.
#include <fmt/format.h>

#include <climits>

#include "harness/base/output.hpp"
#include "harness/base/places.hpp"
#include "harness/base/units.hpp"
#include "harness/cli/run_options.hpp"
#include "harness/gate/baseline.hpp"
#include "harness/process/tools.hpp"
#include "harness/run/run.hpp"
#include "harness/run/task.hpp"

namespace packscore::run_command {
namespace {

Request request;
RunOptions options;
std::string baseline_path;
std::string run_folder;
std::string task_index;

void print_next_step() {
  const fs::path self = bin_folder() / "packscore";
  const std::string program =
      find_on_path("packscore") == self ? "packscore" : shell_line({display_path(self)});
  fmt::print(
      "\nThat was `sample`, which is synthetic. To score the Calgary corpus:\n"
      "  {0} corpus fetch calgary     (or: corpus import FOLDER)\n"
      "  {0} run calgary\n",
      program);
}

int run() {
  require_writable(baseline_path, "--save-baseline");
  options.apply(request);
  request.folder = fs::current_path();
  const Plan plan = make_plan(request);
  const fs::path folder = claim_run_folder(options.out);
  const Ledger ledger = start_run(plan, folder, options.hooks());
  print_run(ledger, folder);
  const int status = exit_status(ledger.rows);
  if (!baseline_path.empty() && status != exit_ok)
    fmt::print("No baseline was saved, because not every row is ok.\n");
  if (!baseline_path.empty() && status == exit_ok) {
    Baseline baseline = baseline_of(request, ledger);
    baseline.makeups = makeups_of(plan, ledger, folder, {baseline_path});
    save_baseline(baseline, baseline_path);
    fmt::print("Baseline: {}\n", baseline_path);
  }
  if (request.inputs.empty()) print_next_step();
  return status;
}

int resume() {
  const Ledger ledger = resume_run(run_folder, options.hooks());
  print_run(ledger, fs::canonical(run_folder));
  return exit_status(ledger.rows);
}

int task() {
  run_task(fs::canonical(run_folder), parse_count(task_index, "ROW", 0, INT_MAX));
  return exit_ok;
}

const Registration run_command(
    {"run", "Compress, decode, check and score",
     options.after(
         {{"CORPUS_OR_PATH", "", "Corpus names, files and folders; `sample` by default",
           &request.inputs},
          {"-c,--compressor", "SPEC",
           "name, name:preset or a manifest's path; may be repeated. By default stc, x3 and pac",
           &request.specs},
          {"--encode", "CMD", "Any encoder; takes {input} and {output}, or else stdin and stdout",
           &request.encode},
          {"--decode", "CMD", "Its decoder", &request.decode},
          {"--encode-output", "NAME",
           "The file that the encoder writes by its own choice; * stands for any text",
           &request.encode_output},
          {"--decode-output", "NAME", "The same for the decoder", &request.decode_output},
          {"--archive-name", "NAME", "The name under which the decoder gets the archive",
           &request.archive_name},
          {"--self-extracting", "", "The archive is the decoder, so there is no --decode",
           &request.self_extracting},
          {"--name", "NAME", "Its name in the ledger", &request.name},
          {"--decoder-file", "PATH", "A file or folder that its decoder needs; may be repeated",
           &request.decoder_files},
          {"--rules", "R", "How the total is summed: ltcb unless given; see `list rules`",
           &request.rules},
          {"--solid", "", "Code each corpus as one archive, and count its index",
           &request.settings.solid},
          {"--save-baseline", "FILE", "Write the sizes for `packscore check`", &baseline_path}}),
     run});

const Registration resume_command({"resume",
                                   "Run the rows that an interrupted run still lacks",
                                   {{"DIR", "", "The run's folder", &run_folder, true},
                                    {"--detach", "", "Do not wait for Slurm", &options.detach}},
                                   resume});

const Registration task_command({"task",
                                 "",
                                 {{"DIR", "", "The run's folder", &run_folder, true},
                                  {"ROW", "", "The row's index", &task_index, true}},
                                 task});

}  // namespace
}  // namespace packscore::run_command
