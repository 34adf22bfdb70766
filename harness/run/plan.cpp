#include "harness/run/plan.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "harness/base/error.hpp"
#include "harness/base/shell.hpp"
#include "harness/manifest/commands.hpp"
#include "harness/score/rules.hpp"

namespace packscore {
namespace {

std::optional<std::string> if_given(const std::string& value) {
  return value.empty() ? std::nullopt : std::optional(value);
}

Compressor command_compressor(const Request& request) {
  if (request.encode.empty() || (request.decode.empty() && !request.self_extracting))
    throw UsageError(
        "give both --encode and --decode, or --encode and --self-extracting: a score needs the "
        "round trip");
  Compressor compressor;
  compressor.folder = request.folder;
  compressor.encode = split_command(request.encode, "--encode");
  if (!request.decode.empty()) compressor.decode = split_command(request.decode, "--decode");
  compressor.encode_output = if_given(request.encode_output);
  compressor.decode_output = if_given(request.decode_output);
  compressor.archive_name = if_given(request.archive_name);
  compressor.self_extracting = request.self_extracting;
  if (!request.decoder_files.empty()) compressor.decoder.files = request.decoder_files;
  settle_commands(compressor, "the command line");
  compressor.name = valid_utf8(if_given(request.name).value_or(name_of_command(compressor.encode)));
  return compressor;
}

// Adds the presets of one compressor, but none twice. Where another compressor has taken a name and
// preset, as an older version may have, this one gets a number.
void add_compressor(Plan& plan, std::vector<Compressor> presets, const std::string& origin) {
  const std::string name = presets.at(0).name;
  const auto clashes = [&](const Compressor& compressor) {
    const auto twin = std::ranges::find(plan.compressors, compressor.label(), &Compressor::label);
    return twin != plan.compressors.end() && *twin != compressor;
  };
  for (int number = 2; std::ranges::any_of(presets, clashes); ++number)
    for (Compressor& compressor : presets) compressor.name = fmt::format("{}-{}", name, number);
  if (presets[0].name != name)
    fmt::print(stderr, "Two compressors are named {}, so {} is shown as {}\n", printable(name),
               printable(origin), printable(presets[0].name));
  for (const Compressor& compressor : presets)
    if (std::ranges::count(plan.compressors, compressor) == 0)
      plan.compressors.push_back(compressor);
}

}  // namespace

void add_dataset(Plan& plan, Dataset dataset) {
  const std::string name = dataset.record.name;
  for (int number = 2;; ++number) {
    const auto same_name = [&](const Dataset& other) {
      return other.record.name == dataset.record.name;
    };
    const auto twin = std::ranges::find_if(plan.datasets, same_name);
    if (twin == plan.datasets.end()) return plan.datasets.push_back(std::move(dataset));
    if (twin->root == dataset.root) return;
    dataset.record.name = fmt::format("{}-{}", name, number);
  }
}

Plan make_plan(const Request& request) {
  Plan plan{{}, {}, load_rules(request.rules).terms, request.settings, request.executor_options};
  const bool has_commands = !request.encode.empty() || !request.decode.empty();
  const bool describes_commands =
      !(request.name + request.encode_output + request.decode_output + request.archive_name)
           .empty() ||
      !request.decoder_files.empty() || request.self_extracting;
  if (describes_commands && !has_commands)
    throw UsageError(
        "--name, --decoder-file, --encode-output, --decode-output, --archive-name and "
        "--self-extracting go with --encode; a manifest has keys for them");
  for (const std::string& spec :
       request.specs.empty() && !has_commands ? Strings{"stc", "x3", "pac"} : request.specs)
    add_compressor(plan, resolve_spec(spec, request.folder), spec);
  if (has_commands) add_compressor(plan, {command_compressor(request)}, "that of --encode");
  for (const std::string& input : request.inputs.empty() ? Strings{"sample"} : request.inputs)
    add_dataset(plan, find_dataset(input, request.folder));
  return plan;
}

std::vector<Job> jobs_of(const Plan& plan) {
  std::vector<Job> jobs;
  for (const Dataset& dataset : plan.datasets) {
    const size_t step = plan.settings.solid ? dataset.files.size() : 1;
    for (size_t compressor = 0; compressor < plan.compressors.size(); ++compressor)
      for (size_t first = 0; first < dataset.files.size(); first += step)
        jobs.push_back(
            {jobs.size(), compressor, &dataset, std::span(dataset.files).subspan(first, step)});
  }
  return jobs;
}

Row pending_row(const Plan& plan, const Job& job) {
  Row row;
  row.index = job.index;
  row.compressor = plan.compressors[job.compressor].name;
  row.preset = plan.compressors[job.compressor].preset;
  row.corpus = job.dataset->record.name;
  row.file = plan.settings.solid ? "(solid)" : job.files[0].name;
  row.reason = "not run yet; `packscore resume` runs it";
  row.pending = true;
  return row;
}

}  // namespace packscore
